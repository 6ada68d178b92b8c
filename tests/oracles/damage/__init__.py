"""Correct formulas, single edits of them, and an evaluator of their own."""
