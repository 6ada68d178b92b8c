"""Claim files: reading them, checking each claim within a time limit, and reports."""
