"""Closed forms in SymPy: tables of integrals, and products as a person would write them."""
