"""Seeded true and false claims, with which to judge `verify`.

Only `trials` imports symrel or SymPy. Whether a claim is true is settled without them.
"""
