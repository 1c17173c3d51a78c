"""Reads vocabulary.toml, which has every word that an export's meaning is taken from."""

import re
import tomllib
import unicodedata
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

from tasks.common.names import fold

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _entries(text: str) -> list[str]:
    entries = []
    for entry in filter(None, (" ".join(entry.split()) for entry in text.split(","))):
        entries += _entries(_DATA["lists"][entry[1:]]) if entry.startswith("@") else [entry]
    return entries


def _folded(text: str) -> frozenset[str]:
    return frozenset(map(fold, _entries(text)))


def words_of(text: str) -> list[str]:
    """The folded words of a header or a value, such as OrderStatus or Qty. (Base)."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", text[:200]))
    return list(filter(None, map(fold, re.split(r"[\W_]+", text))))


class Words:
    """A list of the vocabulary. `text in words` asks whether the whole text is one of them."""

    def __init__(self, text: str) -> None:
        self.entries = _entries(text)
        self.folded = _folded(text)
        choices = (
            r"\w*".join(" ".join(words_of(piece)) for piece in entry.split("*"))
            for entry in self.entries
        )
        self._pattern = rf"\b(?:{'|'.join(choices)})\b"

    def __contains__(self, text: str) -> bool:
        return fold(text[:200]) in self.folded

    def occur_in(self, text: str) -> bool:
        return bool(re.search(self._pattern, " ".join(words_of(text))))


@cache
def words(section: str, *names: str) -> Words:
    """One list, or several taken together."""
    return Words(",".join(_DATA[section][name] for name in names))


hint = partial(words, "hints")


@cache
def spellings_of(section: str, name: str) -> frozenset[str]:
    """The folded entries of a list that need not be there."""
    return _folded(_DATA[section].get(name, ""))


@cache
def headers_of(table: str, column: str) -> tuple[frozenset[str], ...]:
    """The folded headers that stand for a column, in order of preference."""
    shared, own = _DATA["columns"].get(column, ()), _DATA["columns"].get(table, {}).get(column, ())
    tiers = (_folded(",".join(texts)) for texts in zip_longest(shared, own, fillvalue=""))
    return frozenset({fold(column)}), *tiers


PIECES = ("pieces", 1.0)
# By folded name: what a unit measures, and how much of it.
UNITS = dict.fromkeys(spellings_of("units", "pieces") | {"1"}, PIECES) | {
    name: (measure, float(size))
    for measure, sizes in _DATA["units"].items()
    if isinstance(sizes, dict)
    for names, size in sizes.items()
    for name in _folded(names)
}
SYSTEM_STATUSES: dict[str, str] = _DATA["system_statuses"]
MONTHS = [_entries(names) for names in _DATA["cells"]["months"]]
WEEKDAYS = [_entries(names) for names in _DATA["cells"]["weekdays"]]
# Each allergen's English names, and its folded names in other languages.
ALLERGENS = {
    tuple(_entries(english)): _folded(others) for english, others in _DATA["allergens"].items()
}
