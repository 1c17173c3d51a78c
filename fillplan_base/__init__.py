"""What a caller's process shares with fillplan's own. It needs only the standard library.

`import fillplan` loads this and no more, since the caller may have its own `tasks` or `models`.
"""
