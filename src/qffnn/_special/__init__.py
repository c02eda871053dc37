"""A few special functions, and the exact laws of amplitude estimation."""
