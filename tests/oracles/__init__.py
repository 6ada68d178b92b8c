"""Values that owe nothing to symrel: enumerations, transcriptions and evaluators."""
