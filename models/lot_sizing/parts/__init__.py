"""What the lot-sizing methods are built from."""
