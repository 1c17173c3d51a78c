"""Numbers, weeks and common words as people and their programs write them."""
