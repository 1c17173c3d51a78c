"""One allergen in several languages is one allergen."""

from collections import Counter

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import listed, quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.schema.vocabulary import ALLERGENS
from tasks.inputs.values.cells import per_value


def name_allergens_alike(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Each gets the name that the products use: the English one, or else the most common."""
    column = reading.table.allergen_column
    if not column:
        return rows
    own = Counter(name for text in rows[column].drop_nulls() for name in text.split("|") if name)
    is_products, masters = reading.table.name == "products", reading.masters
    usual = {name: _usual_name(name, own if is_products else masters.allergens) for name in own}
    if is_products:
        masters.allergens.update(usual[name] for name in own.elements())
    if pairs := [f"{quoted(n)} as {quoted(usual[n])}" for n in sorted(own) if usual[n] != n]:
        problem = f"has allergens in several languages: {listed(pairs)}."
        reading.remark("allergens_translated", problem)

    def renamed(text: str) -> str:
        return "|".join(sorted({usual.get(name, name) for name in text.split("|")}))

    return rows.with_columns(per_value(rows[column], renamed, pl.String).alias(column))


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
