"""The law of one component's lifetime, or of one shock's arrival time."""
