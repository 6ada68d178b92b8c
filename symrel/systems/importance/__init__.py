"""`System.importance` and `System.importances`."""
