"""Quick methods without a bound, to compare the others with."""
