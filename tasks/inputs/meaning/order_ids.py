"""Which order a row is: our own number wherever the ERP has put it, or else the ERP's number."""

import polars as pl

from tasks.common.order_ids import PATTERN
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.spellings.words import is_empty_word


def find_order_ids(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    if "order_id" not in reading.table.by_name:
        return rows
    header = reading.header
    ignored = header.named(*reading.options.ignore)

    def cells(*places: str) -> list[pl.Expr]:
        columns = (reading.cells(place, rows) for place in places if place not in ignored)
        return [pl.lit(column.str.strip_prefix(NUMBER_TAG)) for column in columns]

    named = [pl.col("order_id"), *cells(*header.hinting("order"))]
    anywhere = (*named, *cells(*header.others))
    found = (cell.str.to_uppercase().str.extract(PATTERN, 0) for cell in anywhere)
    skus = list(reading.masters.codes.get("products", ()))  # Some firms number those alike.
    ours = (pl.when(~number.is_in(skus)).then(number) for number in found)
    theirs = (pl.when(~is_empty_word(cell)).then(cell) for cell in named)
    return rows.with_columns(order_id=pl.coalesce(*ours, *theirs))
