"""Sales with a row for each line that was sold. Two such rows may be alike, and both count."""

import polars as pl

from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.left_out import with_reasons
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import IS_PLANNED, PART, PERIOD
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.values.cells import text_of

# Two exports that overlap differ on one day at most, and two receipts may be alike by chance.
_BEYOND_CHANCE = 3


def accept_lines(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Lines have no PART, which exempts them from the check for duplicates."""
    if not reading.table.may_list_lines or reading.header.spread or rows.is_empty():
        return rows
    periods = rows[PERIOD].drop_nulls().unique()
    if periods.str.contains("W").any() and not reading.counts_rows:
        return rows
    is_sure = reading.has_times or bool(reading.header.hinting("receipt"))
    remedy = "" if is_sure else "If that is right, export the receipt's number or its time too."
    if reading.counts_rows:
        check = "quantities_converted" if is_sure else "lines_clear"
        reading.remark(check, "has no quantity, so each row counts as one jar.", remedy)
    elif not is_sure:
        if not _has_several_sales_a_day(rows, periods):
            return rows
        problem = "has several rows for one product and day, which are added up as lines sold."
        reading.remark("lines_clear", problem, remedy)
    _report_copies(reading)
    return _without_uncoded(rows, reading).with_columns(pl.lit(None, pl.String).alias(PART))


def _has_several_sales_a_day(rows: pl.DataFrame, days: pl.Series) -> bool:
    if days.str.head(10).str.to_date("%F", strict=False).dt.weekday().n_unique() <= 1:
        return False  # Each date stands for its week.
    daily = rows.group_by("sku", PERIOD, PART).agg(differ=pl.min("quantity") < pl.max("quantity"))
    return daily.filter("differ")[PERIOD].n_unique() >= _BEYOND_CHANCE


def _without_uncoded(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A till also sells what has no code: postage, a gift card, a tip."""
    is_uncoded = IS_PLANNED & pl.col(text_of("sku")).is_null()
    found = rows.lazy().filter(is_uncoded).select(ROW, "quantity").collect()
    problem = f"lines that name no product are left out, {found['quantity'].sum():,.12g} in all."
    remedy = "Fill in those that are for one."
    reading.note("lines_clear", found, reading.header_of("sku"), problem, remedy)
    return with_reasons(rows, Reason.UNKNOWN_PRODUCT.where(is_uncoded))


def _report_copies(reading: Reading) -> None:
    """A copy is a stretch that repeats earlier rows in their order, over several receipts."""
    header, body = reading.header, reading.body
    receipt = sorted({header.places["week"], *header.hinting("receipt"), *reading.splitting})
    sold = sorted(set(header.places.values()) - {*receipt})
    lines = body.select(
        ROW, sold=body.select(sold).hash_rows(), receipt=body.select(receipt).hash_rows()
    )
    lines = lines.with_columns(line=pl.struct("sold", "receipt").hash())
    is_repeat = ~pl.struct("line", before=pl.col("line").shift()).hash().is_first_distinct()
    stretches = lines.with_columns(stretch=(~is_repeat).cum_sum())
    stretches = stretches.filter(is_repeat | is_repeat.shift(-1))
    copied = stretches.filter(pl.col("receipt").n_unique().over("stretch") >= _BEYOND_CHANCE)
    problem = "these repeat earlier rows in the same order, as if an export were pasted twice."
    reading.note("lines_pasted_once", copied, None, problem, "Remove them.")
    # Sorting leaves no stretch. Only a single article may well be sold in pairs.
    if copied.is_empty() and lines["sold"].n_unique() > 1 and lines["line"].is_duplicated().all():
        problem = "has every line more than once, and all are added up."
        reading.remark("lines_clear", problem, "Check that its export does not repeat them.")
