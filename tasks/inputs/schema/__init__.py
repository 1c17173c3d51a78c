"""Which input tables and columns there are, and how large they may be."""
