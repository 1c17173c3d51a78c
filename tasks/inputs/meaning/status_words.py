"""What the values in one column say of their rows."""

from enum import Enum, auto

import polars as pl

from tasks.common.names import fold
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import hint, words, words_of
from tasks.inputs.spellings.words import FALSE, TRUE, holds_numbers


class Stays(Enum):
    """The row is planned."""

    COUNTS = auto()
    OPEN = auto()  # and is an order that is still to be carried out
    BEGUN = auto()  # and a part of it is done
    UNKNOWN = auto()
    DOUBTFUL = auto()


Verdict = Stays | Reason

_ORDERS: dict[str, Verdict] = {
    "usual": Stays.COUNTS,
    "open": Stays.OPEN,
    "partial": Stays.BEGUN,
    "closed": Reason.CLOSED,
    "cancelled": Reason.CANCELLED,
    "stopped": Reason.CANCELLED,
    "quoted": Reason.NO_ORDER,
    "returned": Reason.NO_ORDER,
}
_SOLD = dict.fromkeys(("open", "partial", "closed", "shipped", "invoice"), Stays.COUNTS)
# By list of the vocabulary. What is shipped is no longer demand, is on its way to us, and is sold.
_VERDICTS: dict[Flow | None, dict[str, Verdict]] = {
    Flow.DEMAND: _ORDERS | {"shipped": Reason.CLOSED},
    Flow.FILLS: _ORDERS | {"produced": Reason.CLOSED, "received": Reason.CLOSED},
    Flow.RECEIPTS: _ORDERS | {"shipped": Stays.OPEN, "received": Reason.CLOSED},
    Flow.SALES: _ORDERS | _SOLD,
    Flow.STOCK: {"free": Stays.COUNTS, "unsellable": Reason.UNSELLABLE},
    None: dict.fromkeys(("retired", "cancelled"), Stays.DOUBTFUL),
}
_DOUBTS = dict.fromkeys((Flow.DEMAND, Flow.FILLS, Flow.RECEIPTS), ("doubtful_order",)) | {
    Flow.SALES: ("doubtful_order", "doubtful_sale"),
    Flow.STOCK: ("doubtful_stock",),
}
_MOST_VALUES = 5_000  # A column with more is no status.


def verdicts_of(header: str, cells: pl.Series, table: Table, is_status: bool) -> dict[str, Verdict]:
    """Only what is surely a status, a type or a flag leaves rows out. The rest raises doubts."""
    values = cells.drop_nulls().unique().sort().head(_MOST_VALUES + 1).to_list()
    if len(values) > _MOST_VALUES and not is_status:
        return {}
    flow = table.flow
    known = {value: _verdict(value, flow) for value in values}
    if flow and not table.is_master:
        is_understood = any(verdict is not Stays.UNKNOWN for verdict in known.values())
        if (
            is_status
            or header in hint("status")
            or (header in hint("perhaps_status") and is_understood)
        ):
            return {value: _or_doubtful(value, known[value], flow) for value in values}
        if header in hint("document_type"):
            types = {value: _or_doubtful(value, known[value], flow) for value in values}
            # A single type is whatever this firm calls its orders.
            return {} if list(types.values()) == [Stays.UNKNOWN] else types
        if flags := _flag_verdicts(header, values, flow, holds_numbers(cells)):
            return flags
    elif flags := _flag_verdicts(header, values, None, True):
        return flags

    is_a_status = hint("about_status").occur_in(header) or header in hint("perhaps_status")
    is_telling = is_a_status or hint("telling").occur_in(header)
    asks = hint("about_status").occur_in(header) and not hint("about_something_else").occur_in(
        header
    )
    doubts: dict[str, Verdict] = {}
    for value, verdict in known.items():
        if is_telling and flow and not table.is_master:
            verdict = _or_doubtful(value, verdict, flow)
        if isinstance(verdict, Reason) or verdict is Stays.DOUBTFUL:
            doubts[value] = Stays.DOUBTFUL
        elif verdict is Stays.UNKNOWN and asks and flow and not table.is_master:
            doubts[value] = verdict
    return doubts


def _verdict(value: str, flow: Flow | None) -> Verdict:
    # A code may stand before the word, as in "90 - Cancelled".
    word = " ".join(word for word in words_of(value) if not word.isdigit())
    found = (
        verdict for name, verdict in _VERDICTS[flow].items() if word in words("statuses", name)
    )
    return next(found, Stays.UNKNOWN)


def _or_doubtful(value: str, verdict: Verdict, flow: Flow) -> Verdict:
    doubts = (words("statuses", name).occur_in(value) for name in _DOUBTS[flow])
    return Stays.DOUBTFUL if verdict is Stays.UNKNOWN and any(doubts) else verdict


def _flag_verdicts(
    header: str, values: list[str], flow: Flow | None, are_numbers: bool
) -> dict[str, Verdict]:
    """For a header that is a status itself, such as "Is cancelled" or "Reason for rejection"."""
    word = " ".join(word for word in words_of(header) if word not in hint("around_a_flag"))
    is_flag = all(value.lower() in TRUE | FALSE for value in values)
    if word in words("statuses", "needed"):
        is_off = (value for value in values if is_flag and value.lower() in FALSE)
        return dict.fromkeys(is_off, Stays.DOUBTFUL)
    verdict = _verdict(word, flow)
    if flow and len(word.split()) == 1:
        verdict = _or_doubtful(word, verdict, flow)
    if not (isinstance(verdict, Reason) or verdict is Stays.DOUBTFUL) or (
        are_numbers and not is_flag
    ):
        return {}
    is_on = (value for value in values if value.lower() not in FALSE and fold(value))
    return dict.fromkeys(is_on, verdict if is_flag else Stays.DOUBTFUL)
