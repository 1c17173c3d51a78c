"""Runs that publish findings and no plan: comparisons, scenarios and backtests."""
