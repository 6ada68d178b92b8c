"""Standalone source code: one neutral form, and a thin printer for each language."""
