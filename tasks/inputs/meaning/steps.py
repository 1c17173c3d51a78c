"""The order in which a table's meaning is worked out."""

import polars as pl

from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning import dates, expiry, kits, periods, quantities, statuses, units
from tasks.inputs.meaning.allergens import name_allergens_alike
from tasks.inputs.meaning.events import spread_events
from tasks.inputs.meaning.left_out import mark_left_out, mark_total
from tasks.inputs.meaning.order_ids import find_order_ids
from tasks.inputs.meaning.overdue import move_overdue
from tasks.inputs.meaning.returned_fills import chosen_fills
from tasks.inputs.meaning.second_quantities import report_second_quantities
from tasks.inputs.meaning.till_lines import accept_lines
from tasks.inputs.schema.marks import INITIAL


def interpret(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """The rows in jars and weeks, each with its reason if it is left out. Adds to the findings."""
    rows = find_order_ids(rows.with_columns(INITIAL), reading)
    rows = chosen_fills(rows, reading)
    rows = mark_total(rows, reading.table)
    rows = name_allergens_alike(rows, reading)
    rows = units.convert_units(rows, reading)
    rows = units.per_single_jar(rows, reading)

    judged = statuses.judge(reading)
    rows = statuses.with_verdicts(rows, judged, reading)
    rows = quantities.keep_what_is_open(rows, reading)
    rows = expiry.mark_expired(rows, reading)

    dates.report_second_dates(rows, reading)
    rows = periods.spread_months(rows, reading)
    rows = spread_events(rows, reading)
    rows = move_overdue(rows, reading)
    rows = mark_left_out(rows, reading)
    rows = accept_lines(rows, reading)
    rows = periods.mark_partial_weeks(rows, reading)

    # Only here is it known which rows are planned, and so which doubts matter.
    statuses.report_statuses(rows, judged, reading)
    units.report_units(rows, reading)
    units.report_unread_units(rows, reading)
    units.report_other_than_weeks(reading)
    quantities.report_quantities(rows, reading)
    report_second_quantities(rows, reading)
    dates.report_unread_dates(rows, reading)
    expiry.report_expiry(rows, reading)
    expiry.report_waiting(rows, reading)
    expiry.report_dated_receipts(rows, reading)
    kits.report_parts(rows, reading)
    return rows
