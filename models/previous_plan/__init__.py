"""What a plan takes over from the one before it, and how the two differ."""
