"""Lot-sizing: how many jars of each product to fill in each week."""
