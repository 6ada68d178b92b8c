"""Each measure once: a record with one formula over a model's curves."""
