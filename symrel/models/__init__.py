"""How a system's lifetime comes about. Each model gives its curves to every back end."""
