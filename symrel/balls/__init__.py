"""Real numbers at any precision, each with a bound on its error (Arb's ball arithmetic)."""
