"""Which data look stale, and which answers, sections and sheets rest on them."""

from collections.abc import Collection

from tasks.report.words import joined

# What each check puts in doubt.
_DATA = {
    "stock_refreshed": "stock",
    "stock_total_as_projected": "stock",
    "forecast_refreshed": "forecast",
    "sales_current": "past sales",
    "components_refreshed": "component stock",
    "purchases_placed": "receipts",
}
_SUPPLY = {"component stock", "receipts"}
_PAST = {"stock", "past sales"}
# By the name of an answer, a section or a sheet: what it rests on besides the fills.
_WITH_FILLS = {
    **dict.fromkeys(("shortages", "exceptions", "schedule", "purchasing"), _SUPPLY),
    "component_expiry": {"component stock"},
    **dict.fromkeys(("Exceptions", "Work", "Purchases", "Component stock"), _SUPPLY),
    **dict.fromkeys(("actions", "Actions"), _SUPPLY | {"past sales"}),
    **{name: {"past sales"} for name in ("quality", "risk", "service", "products")},
    **{name: {"past sales"} for name in ("At risk", "Buffers")},
}
_WITHOUT_FILLS: dict[str, set[str]] = {
    **dict.fromkeys(("last-week", "past", "Past weeks"), _PAST | {"component stock"}),
    "Last week": _PAST,
    **{name: {"stock", "forecast"} for name in ("expiry", "expiring", "Expiring")},
    **{name: {"past sales"} for name in ("corrections", "Corrected weeks")},
    **{name: set() for name in ("input", "Summary")},  # They have the warnings themselves.
}


class StaleData:
    def __init__(self, failed_checks: Collection[str], components_limit_fills: bool) -> None:
        self._failed = {check: data for check, data in _DATA.items() if check in failed_checks}
        self._of_fills = {"stock", "forecast"} | (_SUPPLY if components_limit_fills else set())

    def warning(self, part: str) -> str:
        """Empty if all is well. A part that is not named above rests on the fills."""
        used = _WITHOUT_FILLS.get(part, self._of_fills | _WITH_FILLS.get(part, set()))
        stale = _in_words([data for data in self._failed.values() if data in used])
        return stale and f"This rests on {stale}, which may be stale."

    def warnings(self) -> dict[str, str]:
        """By part, and under "fills" for all the others."""
        return {part: self.warning(part) for part in ("fills", *_WITH_FILLS, *_WITHOUT_FILLS)}

    def alert(self, told: Collection[str]) -> str:
        """One sentence on the checks that have no alert of their own."""
        stale = _in_words([data for check, data in self._failed.items() if check not in told])
        return stale and f"{stale.capitalize()} may be stale: see the data warnings."


def _in_words(data: list[str]) -> str:
    return f"the {joined(list(dict.fromkeys(data)))}" if data else ""
