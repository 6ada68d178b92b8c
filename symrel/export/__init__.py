"""Formulas as text for other programs."""
