"""Values as balls, at any precision."""
