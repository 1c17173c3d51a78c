"""Other problems than the given one: variations, and weeks that turn out otherwise."""
