"""The steps of the flows: all reading and writing happens here."""
