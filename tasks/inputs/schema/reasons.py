"""Why a row that was read is not planned. The values are published in `input_totals`."""

from enum import StrEnum

import polars as pl

PLANNED = "planned"


class Reason(StrEnum):
    TOTAL = "total"
    EXCLUDED = "excluded by a setting"
    PAST = "past"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    NO_ORDER = "quote or return"
    UNSELLABLE = "not sellable"
    EXPIRED = "expired"
    NOT_PLANNED = "not planned"
    FILLED = "filled, not bought"
    NOT_PINNED = "not pinned"
    PARTIAL_WEEK = "part of a week"
    NOT_PAST = "not past"
    DISCONTINUED = "discontinued"
    MADE_TOO_LATE = "made too late"
    HINDSIGHT = "hindsight"
    SUPERSEDED = "superseded"
    # These stay among the raw rows, to be checked. Only the totals set them apart.
    UNKNOWN_PRODUCT = "unknown product"
    AFTER_THE_PLAN = "after the plan"
    # These are parts of rows.
    DONE = "already done"
    BELOW_ZERO = "below zero"

    def where(self, applies: pl.Expr) -> pl.Expr:
        """This reason for the rows that it applies to, and null for the others."""
        return pl.when(applies).then(pl.lit(self.value))
