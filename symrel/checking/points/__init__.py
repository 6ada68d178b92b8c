"""The values for which a claim is made, and the points among them at which it is tried."""
