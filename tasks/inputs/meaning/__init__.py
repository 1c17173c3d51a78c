"""What a table's typed rows mean: in which unit, for when, and which of them count."""
