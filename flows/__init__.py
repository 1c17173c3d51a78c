"""The Prefect flows."""

import tasks  # noqa: F401 (it must come before Prefect, whose analytics it turns off)
