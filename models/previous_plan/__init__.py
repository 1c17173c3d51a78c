"""How a plan differs from the one before it, and a price on that."""
