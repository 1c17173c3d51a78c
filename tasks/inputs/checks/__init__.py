"""The checks of an input, which validation.py runs as Great Expectations suites.

columns.py, queries.py and own_suites.py each make suites, and checker.py runs them.
"""

import os

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
