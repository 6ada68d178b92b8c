"""Text to objects. No text is ever run as code."""
