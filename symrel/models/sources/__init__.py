"""Independent sources of failure on a decision diagram: independent components, and shocks."""
