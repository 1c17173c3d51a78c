"""From a grid of cells to rows: where the header is, and which column is which."""
