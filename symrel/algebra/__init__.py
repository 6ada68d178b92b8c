"""Closed forms: polynomials in the survival functions, their integrals and their printed shape."""
