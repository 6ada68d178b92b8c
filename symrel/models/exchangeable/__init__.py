"""Components whose joint law does not change when they are permuted."""
