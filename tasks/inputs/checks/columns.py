"""The checks that follow from a table's declaration: types, ranges, key and references."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from tasks.common.frames import fetch
from tasks.common.names import did_you_mean, fold
from tasks.inputs.checks.check import Check, Row, Suite, Words, expect
from tasks.inputs.findings import Level, quoted
from tasks.inputs.schema.marks import WEEK_HEADER
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.schema.terms import Column, Flow, Kind, Table
from tasks.inputs.values.cells import fault_of, text_of
from tasks.settings import Settings

Codes = Mapping[str, Sequence[str]]
_EMPTY = Words("the cell has no value.", "Fill it in, or remove the row.")


def known_codes(db: DuckDBPyConnection) -> Codes:
    """The codes in each table that others refer to."""
    return {
        table.name: sorted(set(fetch(db, f"from raw.{table.name}")[table.key[0]].drop_nulls()))
        for table in TABLES.values()
        if table.is_master
    }


def column_suite(
    db: DuckDBPyConnection, table: Table, given: Collection[str], codes: Codes, settings: Settings
) -> Suite:
    """`given` are the columns that the source has."""
    columns = [table.by_name[name] for name in given]
    checks = [check for column in columns for check in _checks(table, column, codes, settings)]
    unique = expect("expect_column_values_to_be_unique", column="row_key")
    explain = partial(_explain_repeat, table)
    checks.append(Check("rows_unique", "critical", unique, explain, alike=("row_key",)))
    rows = fetch(db, _query(table, columns))
    judged = {c.expectation["kwargs"]["column"] for c in checks if isinstance(c.expectation, dict)}
    # To see that a text is there or unique, a number for it does as well, and is much quicker.
    as_numbers = pl.col("^.*_text$", "row_key").rank("dense")
    return Suite(table.name, checks, rows, rows.select(sorted(judged)).with_columns(as_numbers))


def _checks(table: Table, column: Column, codes: Codes, settings: Settings) -> Iterator[Check]:
    name, text = column.name, text_of(column.name)
    check = partial(
        Check, column=name, alike=(text, WEEK_HEADER) if name == table.weekly else (text,)
    )
    if column.required:
        filled = expect("expect_column_values_to_not_be_null", column=text)
        yield check(f"{name}_given", "critical", filled, lambda row: _EMPTY)
    if column.kind not in (Kind.TEXT, Kind.DATE):
        is_faulty = pl.col(fault_of(name)).is_not_null()
        yield check(f"{name}_readable", "critical", is_faulty, partial(_explain_fault, column))
    if column.is_number:
        bounds = {"min_value": column.least, "max_value": column.largest}
        in_range = expect("expect_column_values_to_be_between", column=name, **bounds)
        yield check(f"{name}_in_range", "critical", in_range, partial(_explain_range, column))
    if known := codes.get(column.refers_to or ""):
        is_lenient = settings.unknown_products == "warn" or table.is_history
        level: Level = "warning" if column.refers_to == "products" and is_lenient else "critical"
        is_known = expect("expect_column_values_to_be_in_set", column=name, value_set=known)
        if column.refers_to != "sites":  # A set of thousands of codes takes seconds, so we join.
            is_known = expect("expect_column_values_to_not_be_null", column=_listed_in(column))
        if column.may_be_product:
            known = [*known, *codes["products"]]
        explain = partial(_explain_unknown, column, known, level == "warning")
        yield check(f"{name}_known", level, is_known, explain)


def _listed_in(column: Column) -> str:
    return f"{column.name}_row_in_{column.refers_to}"


def _query(table: Table, given: Sequence[Column]) -> str:
    # A product that is listed twice is a fault even if one of the two is not planned.
    rows = "left_out is distinct from 'total'" if table.is_master else "left_out is null"
    columns = [
        f"if(left_out is null or {column.name in table.key}, {raw}, null) as {raw}"
        for column in given
        for raw in (column.name, text_of(column.name), fault_of(column.name))
    ]
    for column in given:
        if target := TABLES.get(column.refers_to or ""):
            code = f"own.{column.name}"
            row = f"select min(source_row) from raw.{target.name} where {target.key[0]} = {code}"
            is_fine = f"{code} is null"
            if column.may_be_product:
                is_fine += f" or {code} in (select sku from staging.products)"
            columns.append(f"if({is_fine}, 0, ({row})) as {_listed_in(column)}")
    return f"""
        select source_row, {WEEK_HEADER}, {", ".join(columns)}, {_key(table)} as row_key
        from raw.{table.name} as own where {rows} order by own.rowid
    """


def _key(table: Table) -> str:
    """SQL for what tells rows apart. Days of one week differ, and so do warehouses."""
    # Two customers may order in one week. Only the same quantity twice looks like a slip.
    cells = ["quantity::varchar"] if table.flow is Flow.ORDERS else []
    for column in (table.by_name[name] for name in table.key):
        is_by_day = column.name == "week" and table.flow is not Flow.OVERRIDES
        name = "period" if is_by_day else column.name
        cells.append(name if column.required else f"coalesce({name}::varchar, {text_of(name)}, '')")
    return " || chr(9) || ".join([*cells, "part"])


def _explain_fault(column: Column, row: Row) -> Words:
    return Words(f"{quoted(row[text_of(column.name)])} {row[fault_of(column.name)]}")


def _explain_range(column: Column, row: Row) -> Words:
    is_low = row[column.name] < column.least
    problem = (
        f"below {column.least:,.12g}" if is_low else f"above the limit of {column.largest:,.12g}"
    )
    return Words(f"{quoted(row[text_of(column.name)])} is {problem}.", column.range_remedy)


def _explain_unknown(column: Column, known: Sequence[str], is_left_out: bool, row: Row) -> Words:
    code = row[column.name]
    problem = f"{quoted(code)} is not in {column.refers_to}"
    if column.may_be_product:
        if code in known:
            remedy = "Add it there to buy it, or set its planned to true to fill it."
            return Words(f"{problem}, and is a product that is not planned.", remedy)
        problem += " or products"
    digits = re.sub(r"\.0$", "", code).lstrip("0")
    for other in known if digits.isdigit() else ():
        if other.lstrip("0") == digits and other != code.removesuffix(".0"):
            return Words(
                f"{problem}, which has {quoted(other)}: one of the two has lost its leading zeros.",
                "Format the column as text and enter the codes again.",
            )
    # One number is as near as the next, so only a name gets a suggestion.
    near = did_you_mean(code, known, 1 if re.search(r"\d", fold(code)) else 0.8)
    if column.refers_to != "products":
        return Words(f"{problem}.", f"Add it there, or correct it.{near}")
    if is_left_out:
        return Words(f"{problem}. Its rows are left out.", f"Add it there to plan it.{near}")
    remedy = f'Add it there, correct it, or set unknown_products = "warn" to leave it out.{near}'
    return Words(f"{problem}.", remedy, "unknown_products")


def _explain_repeat(table: Table, row: Row) -> Words:
    texts = {name: row.get(text_of(name)) for name in table.key}
    key = " with ".join(f"{name} {quoted(text)}" for name, text in texts.items() if text)
    problem, setting = f"{key} is given more than once.", f"tables.{table.name}.sum_over"
    if not table.parts:
        return Words(problem, "Keep one.")
    remedy = "Keep one. If they are parts to add up, name the column that tells them apart"
    return Words(problem, f"{remedy} in the setting {setting}.", setting)
