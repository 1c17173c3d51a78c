"""What the values in one column say of their rows."""

import re
from enum import Enum, auto
from functools import cache

import polars as pl

from tasks.common.names import fold
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import SYSTEM_STATUSES, hint, words, words_of
from tasks.inputs.spellings.words import FALSE, TRUE, holds_numbers, is_empty_word


class Stays(Enum):
    """The row is planned."""

    COUNTS = auto()
    OPEN = auto()  # and is an order that is still to be carried out
    BEGUN = auto()  # and a part of it is done
    PERHAPS_MADE = auto()  # but is finished if the export is from SAP
    UNKNOWN = auto()
    DOUBTFUL = auto()


Verdict = Stays | Reason

_ORDERS: dict[str, Verdict] = {
    "usual": Stays.COUNTS,
    "sale": Stays.COUNTS,
    "purchase": Stays.DOUBTFUL,
    "open": Stays.OPEN,
    "partial": Stays.BEGUN,
    "closed": Reason.CLOSED,
    "cancelled": Reason.CANCELLED,
    "stopped": Reason.CANCELLED,
    "quoted": Reason.NO_ORDER,
    "returned": Reason.NO_ORDER,
}
_SOLD = dict.fromkeys(("open", "partial", "closed", "shipped", "invoice"), Stays.COUNTS)
_MADE = dict.fromkeys(("partial", "closed", "stopped", "produced", "received"), Stays.COUNTS)
_BOUGHT = {"sale": Stays.DOUBTFUL, "purchase": Stays.COUNTS}
# By list of the vocabulary. What is shipped is no longer demand, is on its way to us, and is sold.
_VERDICTS: dict[Flow | None, dict[str, Verdict]] = {
    Flow.DEMAND: _ORDERS | {"shipped": Reason.CLOSED},
    Flow.ORDERS: _ORDERS | {"shipped": Reason.CLOSED},
    Flow.OVERRIDES: {"usual": Stays.COUNTS, "open": Stays.COUNTS, "cancelled": Reason.CANCELLED},
    Flow.FILLS: _ORDERS | {"produced": Reason.CLOSED, "received": Reason.CLOSED},
    Flow.MADE: _ORDERS | _MADE | dict.fromkeys(("open", "intended"), Stays.DOUBTFUL),
    Flow.RECEIPTS: _ORDERS | _BOUGHT | {"shipped": Stays.OPEN, "received": Reason.CLOSED},
    Flow.SALES: _ORDERS | _SOLD,
    Flow.STOCK: {"free": Stays.COUNTS, "held": Reason.UNSELLABLE, "spoilt": Reason.UNSELLABLE},
    None: dict.fromkeys(("retired", "cancelled"), Stays.DOUBTFUL),
}
_SUSPECTS = {Flow.SALES: ("doubtful_order", "doubtful_sale"), Flow.STOCK: ("doubtful_stock",)}
_MOST_VALUES = 5_000  # A column with more is no status.
_FEW_VALUES = 12


def values_of(cells: pl.Series) -> pl.Series:
    cell = pl.first().str.strip_prefix(NUMBER_TAG)
    return cells.to_frame().select(pl.when(~is_empty_word(cell)).then(cell)).to_series()


def verdicts_of(header: str, cells: pl.Series, table: Table, is_status: bool) -> dict[str, Verdict]:
    """Only what is surely a status, a type or a flag leaves rows out. The rest raises doubts."""
    # The rows of a master table stay, since others refer to them.
    flow = None if table.is_master else table.flow
    is_status |= header in hint("status") or (flow is Flow.STOCK and header in hint("stock_status"))
    # The head is enough to tell a long column of codes.
    if not is_status and any(part.n_unique() > _MOST_VALUES for part in (cells.head(10**5), cells)):
        return {}
    cells = values_of(cells.unique())
    values = cells.drop_nulls().to_list()
    known = {value: _verdict(value, flow) for value in sorted(values)}
    if flow:
        is_understood = _telling(known) - {Stays.UNKNOWN}
        if is_status or (header in hint("perhaps_status") and is_understood):
            return _with_suspects(known, flow) | _confirmed_fills(header, list(known), flow)
        if header in hint("document_type"):
            # A single type is whatever this firm calls its orders.
            types = _with_suspects(known, flow)
            return {} if list(types.values()) == [Stays.UNKNOWN] else types
    if flags := _flag_verdicts(header, list(known), flow, holds_numbers(cells)):
        return flags
    return _doubts(header, known, flow, fold(header) in table.parts)


def _confirmed_fills(header: str, values: list[str], flow: Flow) -> dict[str, Verdict]:
    """In SAP a production order is confirmed once it is made, and elsewhere before it starts."""
    confirmed = [value for value in values if flow is Flow.FILLS and fold(value) == "confirmed"]
    for signs, verdict in (("confirmed_last", Reason.CLOSED), ("confirmed_first", Stays.OPEN)):
        if confirmed and any(map(words("statuses", signs).occur_in, [header, *values])):
            return dict.fromkeys(confirmed, verdict)
    return dict.fromkeys(confirmed, Stays.PERHAPS_MADE)


def _doubts(
    header: str, known: dict[str, Verdict], flow: Flow | None, is_part: bool
) -> dict[str, Verdict]:
    """For a column that may be a status by a word in its header, or by one of its values."""
    is_about_status = hint("about_status").occur_in(header)
    is_telling = is_about_status or hint("telling").occur_in(header)
    is_usual = Stays.COUNTS if flow is Flow.STOCK else Stays.OPEN
    has_statuses = is_usual in _telling(known) and len(known) <= _FEW_VALUES
    may_be_status = is_about_status or (has_statuses and not (is_telling or is_part))
    asks = flow and may_be_status and not hint("about_something_else").occur_in(header)
    if flow and (is_telling or may_be_status or header in hint("perhaps_status")):
        known = _with_suspects(known, flow)
    return {
        value: Stays.UNKNOWN if verdict is Stays.UNKNOWN else Stays.DOUBTFUL
        for value, verdict in known.items()
        if _is_against(verdict) or (asks and verdict is Stays.UNKNOWN)
    }


def _telling(known: dict[str, Verdict]) -> set[Verdict]:
    return {verdict for value, verdict in known.items() if value not in words("statuses", "common")}


def _is_against(verdict: Verdict) -> bool:
    return isinstance(verdict, Reason) or verdict is Stays.DOUBTFUL


@cache
def _by_word(flow: Flow | None) -> dict[str, Verdict]:
    lists = _VERDICTS[flow].items()
    return {word: verdict for name, verdict in lists for word in words("statuses", name).folded}


def _verdict(value: str, flow: Flow | None) -> Verdict:
    # A code may stand before the word, as in "90 - Cancelled".
    word = re.sub(r"^\d+\s*[-.:_) ]\s*(?=\D)", "", value[:200])
    if flow in (Flow.FILLS, Flow.MADE):
        by_code = (usual for code, usual in SYSTEM_STATUSES.items() if code in word.split())
        word = next(by_code, word)
    return Stays.UNKNOWN if "?" in word else _by_word(flow).get(fold(word), Stays.UNKNOWN)


def _with_suspects(known: dict[str, Verdict], flow: Flow) -> dict[str, Verdict]:
    """A value that is not known is doubtful if it has a telling word in it."""
    suspects = words("statuses", *_SUSPECTS.get(flow, ["doubtful_order"]))
    return {
        value: Stays.DOUBTFUL if verdict is Stays.UNKNOWN and suspects.occur_in(value) else verdict
        for value, verdict in known.items()
    }


def _flag_verdicts(
    header: str, values: list[str], flow: Flow | None, are_numbers: bool
) -> dict[str, Verdict]:
    """For a header that is a status itself, such as "Is cancelled" or "Reason for rejection"."""
    word = " ".join(word for word in words_of(header) if word not in hint("around_a_flag"))
    is_flag = all(value.lower() in TRUE + FALSE for value in values)
    if word in words("statuses", "needed"):
        is_off = (value for value in values if is_flag and value.lower() in FALSE)
        return dict.fromkeys(is_off, Stays.DOUBTFUL)
    verdict = _verdict(word, flow)
    if flow and " " not in word and is_flag:
        verdict = _with_suspects({word: verdict}, flow)[word]
    # A date or a reason says as much as a yes. The number of a quote or a purchase order does not.
    is_remark = verdict in (Reason.CLOSED, Reason.CANCELLED, Reason.UNSELLABLE) and (
        not are_numbers or "reason" in words_of(header)
    )
    if not (is_remark or (is_flag and _is_against(verdict))):
        return {}
    # Of stock, 1 may be one damaged jar.
    is_sure = is_flag and word in hint("sure_flag") and not (flow is Flow.STOCK and "1" in values)
    is_on = (value for value in values if value.lower() not in FALSE and fold(value))
    return dict.fromkeys(is_on, verdict if is_sure else Stays.DOUBTFUL)
