"""Which rows count, by their statuses, types, flags and places, and what to tell the user of it."""

from dataclasses import dataclass

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import listed, quoted
from tasks.inputs.layout.order_lines import INHERITS
from tasks.inputs.meaning.quantities import PROGRESS
from tasks.inputs.meaning.reading import IS_PLANNED, VERDICT, Reading
from tasks.inputs.meaning.status_words import Stays, Verdict, values_of, verdicts_of
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.schema.vocabulary import hint, spellings_of, words
from tasks.inputs.values.cells import looked_up

IS_OPEN = "is_open"
_STATUS_COLUMNS = ("status", "stock_status")
_EXPECTED = (Reason.CLOSED, Reason.CANCELLED)
_VALUE = pl.col("value")


@dataclass(frozen=True)
class Judged:
    """One column of the source."""

    place: str
    verdicts: dict[str, Verdict]
    is_settled: bool

    def values(self, *verdicts: Verdict) -> list[str]:
        return [value for value, verdict in self.verdicts.items() if verdict in verdicts]


def judge(reading: Reading) -> list[Judged]:
    """With `only` the user decides alone. With `exclude` the known words still leave rows out."""
    header, options = reading.header, reading.options
    own = [place for name, place in header.places.items() if name in _STATUS_COLUMNS]
    ignored, chosen, excluded = (
        set(map(fold, headers)) for headers in (options.ignore, options.only, options.exclude)
    )
    if reading.has("planned"):  # That says all there is to say of a product.
        return []
    # A header such as "Active" has its own warning already.
    ignored |= spellings_of("may_mean", "planned") if "planned" in reading.table.by_name else set()
    judged = []
    for place in (*own, *header.others):
        text = header.texts[place]
        if fold(text) in ignored:
            continue
        verdicts = verdicts_of(text, reading.body[place], reading.table, place in own)
        if fold(text) in chosen:
            verdicts = {value: v for value, v in verdicts.items() if isinstance(v, Stays)}
        if not set(verdicts.values()) <= {Stays.UNKNOWN, Stays.DOUBTFUL}:
            reading.consulted.add(place)
        if verdicts:
            judged.append(Judged(place, verdicts, fold(text) in chosen | excluded))
    return judged


def with_verdicts(rows: pl.DataFrame, judged: list[Judged], reading: Reading) -> pl.DataFrame:
    """Adds VERDICT and IS_OPEN."""
    verdict, is_open = pl.lit(None, pl.String), pl.lit(False)
    for column in judged:
        cells = pl.lit(values_of(reading.cells(column.place, rows)))
        reasons = {value: v.value for value, v in column.verdicts.items() if isinstance(v, Reason)}
        reason = looked_up(cells, reasons, pl.String)
        if reading.table.flow is Flow.SALES:
            # A return or a reversal that is written below 0 is netted, as it should be.
            is_type = reading.header.texts[column.place] in hint("document_type")
            is_netted = (pl.col("quantity") < 0) & ((reason == Reason.NO_ORDER.value) | is_type)
            reason = pl.when(~is_netted.fill_null(False)).then(reason)
        verdict = pl.coalesce(verdict, reason)
        is_open |= cells.is_in(column.values(Stays.OPEN, Stays.BEGUN)).fill_null(False)
    return rows.with_columns(verdict.alias(VERDICT), is_open.alias(IS_OPEN))


def report_statuses(rows: pl.DataFrame, judged: list[Judged], reading: Reading) -> None:
    table = reading.table
    amount = pl.col(table.amount or "") if table.flow else pl.lit(1)
    if table.name == "calendar":  # That a week without hours is closed is no news.
        amount = (pl.col("hours") > 0).cast(pl.Int64)
    is_untouched = pl.lit(False)
    if reading.has(*PROGRESS):
        is_untouched = (pl.col("done_quantity") == 0) | (pl.col("open_quantity") == amount)
    rows = rows.select(ROW, LEFT_OUT, VERDICT, amount=amount, is_untouched=is_untouched)
    for column in judged:
        found = rows.with_columns(value=values_of(reading.cells(column.place, rows)).fill_null(""))
        # Past rows too, so that the setting which is offered does not lose them.
        to_keep = found.filter(~_VALUE.is_in(column.values(*Reason)))["value"].unique(
            maintain_order=True
        )
        is_gone = (pl.col(LEFT_OUT) == pl.col(VERDICT)) & _VALUE.is_in(column.values(*Reason))
        _report_column(found.filter(IS_PLANNED | is_gone), column, to_keep.to_list(), reading)


def _is_surprising(column: Judged) -> pl.Expr:
    """That cancelled and delivered orders are left out goes without saying, where it is sure."""
    unsure = words("statuses", "perhaps_closed")
    sure = [value for value in column.values(*_EXPECTED) if value not in unsure and value != "1"]
    is_closed_too_soon = pl.col("is_untouched") & (pl.col(LEFT_OUT) == Reason.CLOSED.value)
    return ~_VALUE.is_in(sure) | is_closed_too_soon.fill_null(False)


def _report_column(
    rows: pl.DataFrame, column: Judged, to_keep: list[str], reading: Reading
) -> None:
    doubts = [Stays.UNKNOWN, Stays.DOUBTFUL] + [Stays.BEGUN] * (not reading.has(*PROGRESS))
    doubtful = rows.filter(IS_PLANNED, _VALUE.is_in(column.values(*doubts)), pl.col("amount") != 0)
    gone = rows.filter(~IS_PLANNED)
    if column.is_settled:
        doubtful = doubtful.clear()
    if doubtful.is_empty() and gone.is_empty():
        return
    is_surprising = _is_surprising(column)
    what = [_doubt(doubtful, column)] if doubtful.height else []
    if INHERITS in reading.body.columns and (lines := reading.cells(INHERITS, gone)).any():
        what.append("later lines of an order are left out with its first.")
        is_surprising |= lines
    is_warning = doubtful.height or (
        not column.is_settled and gone.filter(is_surprising, pl.col("amount") != 0).height
    )
    what = what or [f"left out as {' or '.join(sorted(gone[LEFT_OUT].unique()))}."]
    header = reading.header.texts[column.place]
    planned = rows.filter(IS_PLANNED)
    to_drop = pl.concat([doubtful, gone])["value"].unique(maintain_order=True).to_list()
    settings = [reading.setting("exclude", {header: to_drop[:12]})]
    keep_all = ("only", {header: to_keep}) if 0 < len(to_keep) <= 12 else ("exclude", {header: []})
    settings.insert(0, reading.setting(*keep_all))
    problem = " ".join(
        [
            what[0],
            *(sentence[0].upper() + sentence[1:] for sentence in what[1:]),
            f"Planned: {_tally(planned, reading)}. Left out: {_tally(gone, reading)}.",
            f"To decide, set {' or '.join(settings)}.",
        ]
    )
    warning = "stock_is_free" if reading.table.flow is Flow.STOCK else "statuses_clear"
    shown = doubtful if doubtful.height else gone
    reading.note(warning if is_warning else "all_rows_read", shown, header, problem)


def _doubt(rows: pl.DataFrame, column: Judged) -> str:
    remarks = {
        Stays.UNKNOWN: "is not known, and is planned",
        Stays.DOUBTFUL: "may not count, but is planned",
        Stays.BEGUN: "is planned in full, as no column says how much is still open",
    }
    present = set(rows["value"])
    found = (
        f"{listed(values, 5)} {remark}"
        for verdict, remark in remarks.items()
        if (values := [quoted(value) for value in column.values(verdict) if value in present])
    )
    return "; ".join(found) + "."


def _tally(rows: pl.DataFrame, reading: Reading) -> str:
    sums = rows.group_by("value", maintain_order=True).agg(pl.col("amount").sum()).rows()
    say = reading.amount if reading.table.flow else "{:,} row(s)".format
    tally = [f"{quoted(value) if value else 'empty cells'} ({say(jars)})" for value, jars in sums]
    return listed(tally) or "none"
