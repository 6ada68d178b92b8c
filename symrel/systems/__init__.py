"""`System` and `Measure`, the face of everything before them."""
