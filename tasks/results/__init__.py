"""From a solved plan to the tables that are published."""
