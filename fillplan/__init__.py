"""Weekly production planning for jar filling. These names are the whole of the Python interface."""

from importlib.metadata import version

from fillplan.running import run
from fillplan_base.errors import InputRejected, RunFailed
from fillplan_base.summary import Summary

__version__ = version("fillplan")
__all__ = ["InputRejected", "RunFailed", "Summary", "__version__", "run"]
