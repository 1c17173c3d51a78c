"""What sql/marts needs for `exceptions` and `capacity_outlook`, beyond the plan itself."""

from tasks.explaining.frames import write_explanations

__all__ = ["write_explanations"]
