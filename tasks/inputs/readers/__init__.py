"""One module per format. Each turns its source into a Grid of cells."""
