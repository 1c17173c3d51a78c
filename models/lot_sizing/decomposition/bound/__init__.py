"""The Lagrangian lower bound, and the column generation that finds its multipliers."""
