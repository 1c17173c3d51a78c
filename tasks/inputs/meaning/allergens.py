"""One allergen in several languages is one allergen."""

from collections import Counter

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Note, listed, quoted
from tasks.inputs.meaning.reading import Reading
from tasks.inputs.schema.vocabulary import ALLERGENS
from tasks.inputs.values.cells import looked_up


def name_allergens_alike(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Each gets the name that the products use: the English one, or else the most common."""
    column = reading.table.allergen_column
    if not column:
        return rows
    lists = Counter(rows[column].drop_nulls())
    own = Counter(name for text in lists.elements() for name in text.split("|") if name)
    in_use = own if reading.table.name == "products" else reading.masters.allergens
    new = {name: usual for name in sorted(own) if (usual := _usual_name(name, in_use)) != name}
    if reading.table.name == "products":
        for name, count in own.items():
            reading.masters.allergens[new.get(name, name)] += count
    if not new:
        return rows
    pairs = listed([f"{quoted(name)} as {quoted(usual)}" for name, usual in new.items()])
    reading.notes.append(
        Note("allergens_translated", f"has allergens in several languages: {pairs}.")
    )
    renamed = {
        text: "|".join(sorted({new.get(name, name) for name in text.split("|")})) for text in lists
    }
    return rows.with_columns(looked_up(pl.col(column), renamed, pl.String))


def _usual_name(name: str, in_use: Counter[str]) -> str:
    """English names stay apart, since nut and tree nuts may differ on purpose."""
    for english, foreign in ALLERGENS.items():
        if name in english or fold(name) in foreign:
            if name in english and name in in_use:
                return name
            twins = [other for other in in_use if fold(other) in foreign and other not in english]
            twins += [other for other in in_use if other in english and name not in english]
            return min(twins, key=lambda n: (n not in english, -in_use[n], n), default=name)
    return name
