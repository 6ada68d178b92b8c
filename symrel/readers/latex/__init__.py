"""LaTeX to formula trees: tokens, a grammar, and the reading of what the grammar finds."""
