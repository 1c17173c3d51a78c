"""Checks run in the calling process."""

from contextlib import nullcontext

checker_process = nullcontext
