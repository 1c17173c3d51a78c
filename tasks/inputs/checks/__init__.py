"""The checks of an input, which validation.py runs as Great Expectations suites."""
