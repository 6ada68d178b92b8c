"""How the components' lifetimes depend on each other."""
