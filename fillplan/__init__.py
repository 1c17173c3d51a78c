"""Weekly production planning for jar filling. These names are the whole of the Python interface."""

from importlib.metadata import version

from fillplan.running import run
from tasks.errors import InputRejected
from tasks.failures import RunFailed
from tasks.summary import Summary

__version__ = version("fillplan")
__all__ = ["InputRejected", "RunFailed", "Summary", "__version__", "run"]
