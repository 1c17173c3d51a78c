"""Sales with a row for each line that was sold. Two such rows may be alike, and both count."""

import polars as pl

from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.left_out import with_reasons
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import IS_PLANNED, LEFT_OUT, PART, PERIOD
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.values.cells import text_of
from tasks.inputs.values.timestamps import has_times

# Two exports that overlap differ on one day at most, and two receipts may be alike by chance.
_BEYOND_CHANCE = 3


def accept_lines(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Lines have no PART, which exempts them from the check for duplicates."""
    if not reading.table.may_list_lines or reading.header.spread or rows.is_empty():
        return rows
    periods = rows[PERIOD].drop_nulls().unique()
    if periods.str.contains("W").any() and not reading.counts_rows:
        return rows
    is_sure = reading.has_times or bool(_receipt_places(reading))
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


def by_week(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """One row for the sound lines of a product and week, so that millions need not be checked."""
    table = reading.table
    if not (table.may_list_lines and rows[PART].has_nulls()):
        return rows
    numbers = [column for column in table.columns if column.is_number]
    has_no_fault = pl.all_horizontal(
        pl.col("sku").is_in(list(reading.codes_of(table.subject))),
        pl.col("week", "quantity").is_not_null(),
        pl.col("^.*_fault$").is_null(),
        *(pl.col(c.name).is_between(c.least, c.largest).fill_null(True) for c in numbers),
    )
    is_sound = rows.select((has_no_fault | ~IS_PLANNED).fill_null(False)).to_series()
    key = [LEFT_OUT, *(c.name for c in table.columns if c.is_staged and c.name != "quantity")]
    sums = rows.select(*key, "quantity").with_row_index().filter(is_sound)
    sums = sums.group_by(key).agg(pl.min("index"), pl.sum("quantity").round(8)).sort("index")
    return pl.concat([rows[sums["index"]].with_columns(sums["quantity"]), rows.filter(~is_sound)])


def _receipt_places(reading: Reading) -> list[str]:
    """The further columns that tell one sale from the next. The time of the export does not."""
    times = [place for place in reading.header.hinting("time") if has_times(reading.body[place])]
    return reading.header.hinting("receipt") + times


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
    receipt = sorted({header.places["week"], *_receipt_places(reading), *reading.splitting})
    sold = sorted(set(header.places.values()) - {*receipt})
    lines = body.select(
        ROW, sold=body.select(sold).hash_rows(), receipt=body.select(receipt).hash_rows()
    )
    lines = lines.with_columns(line=pl.struct("sold", "receipt").hash())
    twins = lines.with_columns(before=pl.col("line").shift()).filter(pl.col("line").is_duplicated())
    stretches = twins.with_columns(is_new=pl.struct("line", "before").hash().is_first_distinct())
    stretches = stretches.with_columns(stretch=pl.col("is_new").cum_sum())
    stretches = stretches.filter(~pl.col("is_new") | ~pl.col("is_new").shift(-1))
    copied = stretches.filter(pl.col("receipt").n_unique().over("stretch") >= _BEYOND_CHANCE)
    problem = "these repeat earlier rows in the same order, as if an export were pasted twice."
    reading.note("lines_pasted_once", copied, None, problem, "Remove them.")
    # Sorting leaves no stretch. Only a single article may well be sold in pairs.
    if copied.is_empty() and twins.height == lines.height and lines["sold"].n_unique() > 1:
        problem = "has every line more than once, and all are added up."
        reading.remark("lines_clear", problem, "Check that its export does not repeat them.")
