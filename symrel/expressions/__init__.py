"""SymPy expressions on symrel's terms: symbols by name, exact numbers, safe powers."""
