"""`verify_table`: printed figures against their true values."""
