"""The steps of the flows: all reading and writing happens here."""

import os

# Prefect sends usage analytics as it is imported. That is off unless the user has chosen.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
