"""Which order a row is: our own number wherever the ERP has put it, or else the ERP's number."""

import polars as pl

from tasks.common.order_ids import PATTERN
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import untagged
from tasks.inputs.spellings.words import is_empty_word


def find_order_ids(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    if "order_id" not in reading.table.by_name:
        return rows
    header, skus = reading.header, list(reading.masters.codes.get("products", ()))
    ignored = header.named(*reading.options.ignore)
    named = [place for place in header.hinting("order") if place not in ignored]
    places = dict.fromkeys([*named, *(place for place in header.others if place not in ignored)])
    cells = rows.select("order_id", *(reading.cells(place, rows) for place in places))

    found = pl.all().str.to_uppercase().str.extract(PATTERN, 0)
    ours = cells.select(pl.when(~found.is_in(skus)).then(found))  # Some firms' codes look alike.
    reading.consulted.update(place for place in places if ours[place].count())
    theirs = (pl.when(~is_empty_word(cell)).then(cell) for cell in map(untagged, named))
    return rows.with_columns(cells.select(order_id=pl.coalesce(*ours, "order_id", *theirs)))
