"""An invented grocer, written as an input folder for any first week."""

from tasks.example.folder import write_example

__all__ = ["write_example"]
