"""Standalone source code: one neutral form, and a printer for each language."""
