"""Formulas as papers print them: their trees, a paper's notation, and their values."""
