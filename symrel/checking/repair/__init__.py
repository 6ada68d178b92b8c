"""The search for a small edit that makes a wrong formula hold."""
