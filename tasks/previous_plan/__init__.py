"""Earlier plans in the store: what a run takes over from them, and compares with them."""
