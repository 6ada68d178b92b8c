"""Exact proofs of identities and inequalities."""
