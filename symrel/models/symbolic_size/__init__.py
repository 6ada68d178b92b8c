"""Identical components on a structure with symbolic k or n."""
