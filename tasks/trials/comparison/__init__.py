"""Trying several methods on one input."""
