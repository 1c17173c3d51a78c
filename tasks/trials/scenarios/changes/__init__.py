"""The kinds of change that a scenario can make. Each has its fields, its effect and its words."""
