"""Structures: which sets of working components keep a system up."""
