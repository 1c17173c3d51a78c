"""Which rows count, by their statuses, types, flags and places, and what to tell the user of it."""

from typing import NamedTuple

import polars as pl

from tasks.common.order_ids import PATTERN
from tasks.inputs.findings import all_quoted, listed, quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.quantities import PROGRESS, states_what_is_open
from tasks.inputs.meaning.status_words import Stays, Verdict, values_of, verdicts_of
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import INHERITS, IS_OPEN, IS_PLANNED, LEFT_OUT, STILL_OPEN, VERDICT
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.schema.vocabulary import hint, spellings_of, words
from tasks.inputs.values.cells import looked_up

_VALUE, _AMOUNT, _WAITS = pl.col("value"), pl.col("amount"), pl.col("waits")
_MOST_LISTED = 12
_DOUBTS = {
    Stays.UNKNOWN: "is not known, and is planned",
    Stays.DOUBTFUL: "may not count, but is planned",
    Stays.BEGUN: "is planned in full, as no column says how much is still open",
    Stays.PERHAPS_MADE: "is planned, but in SAP it means that the order is finished",
}


class Judged(NamedTuple):
    """One column of the source, and what each of its values says of a row."""

    place: str
    verdicts: dict[str, Verdict]

    def values(self, *verdicts: Verdict) -> list[str]:
        return [value for value, verdict in self.verdicts.items() if verdict in verdicts]


def judge(reading: Reading) -> list[Judged]:
    """With `only` the user decides alone. With `exclude` the known words still leave rows out."""
    header, options = reading.header, reading.options
    if reading.has("planned"):  # That says all there is to say of a product.
        return []
    own = [place for name, place in header.places.items() if name in ("status", "stock_status")]
    ignored, chosen = header.named(*options.ignore), header.named(*options.only)
    if "planned" in reading.table.by_name:  # A header such as "Active" has its own warning.
        ignored += header.named(*spellings_of("may_mean", "planned"))
    judged = []
    for place in (place for place in (*own, *header.others) if place not in ignored):
        found = verdicts_of(header.texts[place], reading.body[place], reading.table, place in own)
        if place in chosen:
            found = {value: v for value, v in found.items() if isinstance(v, Stays)}
        if set(found.values()) - {Stays.UNKNOWN, Stays.DOUBTFUL}:
            reading.consulted.add(place)
        if found:
            judged.append(Judged(place, found))
    return judged


def with_verdicts(rows: pl.DataFrame, judged: list[Judged], reading: Reading) -> pl.DataFrame:
    """Fills VERDICT and IS_OPEN."""
    for column in judged:
        cells = pl.lit(values_of(reading.cells(column.place, rows)))
        reasons = {value: v.value for value, v in column.verdicts.items() if isinstance(v, Reason)}
        reason = looked_up(cells, reasons, pl.String)
        if reading.table.flow is Flow.SALES:
            # A return or a reversal that is written below 0 is netted, as it should be.
            is_type = reading.header.texts[column.place] in hint("document_type")
            is_netted = (pl.col("quantity") < 0) & ((reason == Reason.NO_ORDER) | is_type)
            reason = pl.when(~is_netted.fill_null(False)).then(reason)
        if reading.table.flow is Flow.RECEIPTS:  # Odoo imports our orders as quotations.
            quotes = [value for value in reasons if value in words("statuses", "quoted")]
            is_ours = cells.is_in(quotes) & pl.col("order_id").str.contains(PATTERN)
            reason = pl.when(~is_ours.fill_null(False)).then(reason)
        reason = pl.when(~_is_to_be_released(cells, column, reading)).then(reason)
        is_open = cells.is_in(column.values(Stays.OPEN, Stays.BEGUN)).fill_null(False)
        rows = rows.with_columns(pl.col(VERDICT).fill_null(reason), pl.col(IS_OPEN) | is_open)
    return rows


def _is_to_be_released(values: pl.Expr, column: Judged, reading: Reading) -> pl.Expr:
    """A hold ends with `sellable_from`. If that has passed, the status is the later news."""
    is_spoilt = words("statuses", "spoilt").occur_in
    if not reading.has("sellable_from") or is_spoilt(reading.header.texts[column.place]):
        return pl.lit(False)
    held = [value for value in column.values(*Reason, *_DOUBTS) if not is_spoilt(value)]
    return (values.is_in(held) & (pl.col("sellable_from") >= reading.first_week)).fill_null(False)


def report_statuses(rows: pl.DataFrame, judged: list[Judged], reading: Reading) -> None:
    table = reading.table
    amount = pl.col(table.amount or "") if table.flow else pl.lit(1)
    if table.name == "calendar":  # That a week without hours is closed is no news.
        amount = (pl.col("hours") > 0).cast(pl.Int64)
    is_untouched = (pl.col("done_quantity") == 0) if reading.has(*PROGRESS) else False
    marks = ROW, LEFT_OUT, VERDICT, STILL_OPEN
    facts = {"amount": amount, "is_untouched": is_untouched}
    for column in judged:
        values = values_of(reading.cells(column.place, rows)).fill_null("")
        waits = _is_to_be_released(pl.lit(values), column, reading)
        _report_column(rows.select(*marks, **facts, value=values, waits=waits), column, reading)


def _report_column(rows: pl.DataFrame, column: Judged, reading: Reading) -> None:
    """One finding: a warning if there is anything to decide, and else a note."""
    header, options = reading.header.texts[column.place], reading.options
    is_settled = column.place in reading.header.named(*options.only, *options.exclude)
    is_against = _VALUE.is_in(column.values(*Reason)) & ~_WAITS
    is_overruled = _overrules_what_is_open(column, reading)
    planned, overruled = rows.filter(IS_PLANNED), rows.filter(is_overruled)
    gone = rows.filter(is_overruled | (is_against & (pl.col(LEFT_OUT) == pl.col(VERDICT))))
    told = (Stays.BEGUN, Stays.PERHAPS_MADE) if reading.has(*PROGRESS) else ()
    doubts = [] if is_settled else [doubt for doubt in _DOUBTS if doubt not in told]
    doubtful = planned.filter(_VALUE.is_in(column.values(*doubts)), _AMOUNT != 0, ~_WAITS)
    if doubtful.is_empty() and gone.is_empty():
        return

    present = set(doubtful["value"])
    what = [
        f"{all_quoted(values, 5)} {_DOUBTS[doubt]}"
        for doubt in doubts
        if (values := [value for value in column.values(doubt) if value in present])
    ]
    if overruled.height:
        statuses = all_quoted(overruled["value"].unique(maintain_order=True), 5)
        left = reading.in_words(overruled[STILL_OPEN])
        what.append(f"{statuses} is left out, although the quantities say that {left} are open")
    is_warning = bool(what)
    is_surprising = _is_surprising(column, reading)
    if INHERITS in reading.body.columns and (lines := reading.cells(INHERITS, gone)).any():
        what.append("later lines of an order are left out with its first")
        is_surprising |= lines
    is_warning |= not (is_settled or gone.filter(is_surprising, _AMOUNT != 0).is_empty())
    problem = "; ".join(what) or f"left out as {' or '.join(sorted(gone[LEFT_OUT].unique()))}"
    problem += f". Planned: {_tally(planned, reading)}. Left out: {_tally(gone, reading)}."

    # Past rows count too, so that the setting which is offered does not lose them.
    keep = rows.filter(~is_against | is_overruled)["value"].unique(maintain_order=True).to_list()
    drop = pl.concat([doubtful, gone])["value"].unique(maintain_order=True).to_list()
    is_listed = 0 < len(keep) <= _MOST_LISTED or overruled.height
    to_keep = ("only", {header: keep}) if is_listed else ("exclude", {header: []})
    settings = [to_keep, ("exclude", {header: drop[:_MOST_LISTED]})]
    warning = "stock_is_free" if reading.table.flow is Flow.STOCK else "statuses_clear"
    check, shown = warning if is_warning else "all_rows_read", doubtful if present else gone
    remedy = "To decide, set {} or {}."
    if reading.has("sellable_from") and gone.height:
        problem += " Stock on hold counts if it has a sellable_from that has not passed, and"
        problem += " stock that is damaged or rejected never does."
    if rows.filter(_WAITS, _VALUE.is_in(drop)).height:  # A setting would take these along.
        remedy, settings = "Give a sellable_from wherever it is known.", []
    reading.note(check, shown, header, problem, remedy, *settings)


def _overrules_what_is_open(column: Judged, reading: Reading) -> pl.Expr:
    """The order may only be locked, as "done" is in Odoo, or it may have been closed short."""
    values = column.values(Reason.CLOSED, Reason.CANCELLED)
    if not states_what_is_open(reading):  # That a cancelled order was not delivered is no news.
        stopped, closed = words("statuses", "stopped"), column.values(Reason.CLOSED)
        values = [value for value in values if value in closed or value in stopped]
    is_overdue = (pl.col(LEFT_OUT) == Reason.PAST) & (reading.options.overdue != "leave_out")
    is_gone = is_overdue | (pl.col(LEFT_OUT) == pl.col(VERDICT))
    return (_VALUE.is_in(values) & is_gone & (pl.col(STILL_OPEN) > 0)).fill_null(False)


def _is_surprising(column: Judged, reading: Reading) -> pl.Expr:
    """That cancelled and delivered orders are left out goes without saying, where it is sure."""
    over = column.values(Reason.CLOSED, Reason.CANCELLED)
    unsure = [value for value in over if value in words("statuses", "perhaps_closed")]
    # A 1 may be a count, and Odoo writes "done" for a sale or a purchase that is only locked.
    unsure += ["1"] if reading.table.flow is Flow.FILLS else ["1", "done"]
    is_unsure = _VALUE.is_in(unsure) & pl.col(STILL_OPEN).is_null()
    is_closed_too_soon = pl.col("is_untouched") & (pl.col(LEFT_OUT) == Reason.CLOSED)
    return ~_VALUE.is_in(over) | is_unsure | is_closed_too_soon.fill_null(False)


def _tally(rows: pl.DataFrame, reading: Reading) -> str:
    sums = rows.group_by("value", maintain_order=True).agg(_AMOUNT.sum()).rows()
    say = reading.in_words if reading.table.flow else "{:,} row(s)".format
    tally = [f"{quoted(value) if value else 'empty cells'} ({say(jars)})" for value, jars in sums]
    return listed(tally) or "none"
