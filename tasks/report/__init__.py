"""A published plan as documents for people. Each is written from the store alone."""
