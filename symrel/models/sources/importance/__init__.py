"""A component's importance: its events, and their values in each back end."""
