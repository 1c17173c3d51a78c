"""From rows of text to the typed rows of the raw schema."""
