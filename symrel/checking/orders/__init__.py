"""`compare` and `ageing`: stochastic orders and ageing classes."""
