"""Numbers as people and their programs write them."""

import re
import unicodedata
from decimal import Decimal

from tasks.inputs.schema.terms import Kind
from tasks.inputs.schema.vocabulary import words
from tasks.settings.inputs import DecimalMark

JAR_WORDS = "|".join(sorted(words("units", "pieces").entries, key=len, reverse=True))
HOUR_WORDS = r"h|hrs?|hours?|std|uur"
CURRENCIES = (
    r"(?:us|ca?|au?|nz|r)?\$|[€£¥₹₩₽₺₪]|eur|euros?|usd|gbp|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf"
    r"|jpy|cny|inr|zar|brl|kr|fr|zł|kč"
)
_UNITS = {
    Kind.JARS: re.compile(rf"\s*(?:{JAR_WORDS})\.?$"),
    Kind.AMOUNT: re.compile(rf"\s*(?:{JAR_WORDS})\.?$"),
    Kind.HOURS: re.compile(rf"\s*(?:{HOUR_WORDS})\.?$"),
    Kind.MONEY: re.compile(rf"(?:{CURRENCIES})(?:\.(?=\s|$))?\s*|[.,]-+$"),
    Kind.NUMBER: re.compile(rf"\s*(?:weeks?|(?:{JAR_WORDS})?\s*(?:/|per )\s*(?:{HOUR_WORDS}))$"),
}
_GROUPED = r"[1-9]\d{{0,2}}(?P<mark>[{0} '_])\d{{3}}(?:(?P=mark)\d{{3}})*"
_LAKHS = r"[1-9]\d?(?:,\d\d)+,\d{3}"
_EXPONENT = r"(?P<exponent>e[+-]?\d{1,3})?"
_PATTERNS = {
    ".": re.compile(
        rf"(?P<whole>\d*|{_GROUPED.format(',')}|{_LAKHS})(?:\.(?P<part>\d*))?{_EXPONENT}", re.ASCII
    ),
    ",": re.compile(
        rf"(?P<whole>\d*|{_GROUPED.format('.')})(?:,(?P<part>\d*))?{_EXPONENT}", re.ASCII
    ),
}
# A workbook gives a duration as a time counted from the last day of 1899.
_CLOCK = re.compile(r"(?:1899-12-31 |1900-01-(\d\d) )?(\d{1,7}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_LONGEST = 400


def read_number(text: str, decimal_mark: DecimalMark, kind: Kind = Kind.NUMBER) -> Decimal | None:
    """The exact value, or None if the text is no number with this decimal mark."""
    if len(text) > _LONGEST:
        return None
    if kind is Kind.HOURS and (clock := _CLOCK.fullmatch(text)):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return Decimal(((days * 24 + hours) * 60 + minutes) * 60 + seconds) / 3600
    sign, digits, scale = _undress(text, kind)
    match = _PATTERNS[decimal_mark].fullmatch(digits)
    if not match or not (match["whole"] or match["part"]):
        return None
    whole = "".join(filter(str.isdigit, match["whole"]))
    number = Decimal(f"{sign}{whole or 0}.{match['part'] or 0}{match['exponent'] or ''}")
    return number / scale if scale > 1 else number


def _undress(text: str, kind: Kind) -> tuple[str, str, int]:
    """The sign, the digits with their marks, and what to divide by."""
    text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).lower()
    text = _UNITS[kind].sub("", text, count=2 if text.endswith("-") else 1).strip()
    scale = 1
    if kind is Kind.NUMBER and text.endswith("%"):
        text, scale = text[:-1].strip(), 100
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1].strip(), scale
    if text.startswith(("-", "+")):
        return text[0], text[1:].strip(), scale
    if text.endswith("-"):
        return "-", text[:-1].strip(), scale
    return "", text, scale
