"""The four ways to work out a measure's formula. None knows a measure or a model by name."""
