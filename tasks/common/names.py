"""Compares names the way people mean them: whatever the case, accents and spacing."""

import difflib
import unicodedata
from collections.abc import Iterable


def fold(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def nearest(name: str, known: Iterable[str], cutoff: float = 0.8) -> str | None:
    by_fold = {fold(candidate): candidate for candidate in known}
    close = difflib.get_close_matches(fold(name)[:100], by_fold, n=1, cutoff=cutoff)
    return by_fold[close[0]] if close else None


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.8) -> str:
    """A sentence to append, or nothing when no name is near."""
    match = nearest(name, known, cutoff)
    return f' Did you mean "{match}"?' if match else ""
