"""Checking a formula against the truth."""
