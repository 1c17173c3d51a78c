"""One run's life: its lock and journal, how it meets Prefect, and what it says of itself."""
