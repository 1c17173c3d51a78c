"""The checks that follow from a table's declaration: types, ranges, key and references."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

from tasks.common.names import did_you_mean, fold
from tasks.inputs.checks.check import Check, Expectation, Row, between, empty
from tasks.inputs.findings import Severity, quoted
from tasks.inputs.layout.rows import WEEK_HEADER
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.schema.terms import Column, Kind, Table
from tasks.inputs.values.cells import fault_of, text_of
from tasks.settings import Settings


def declared_checks(
    table: Table, given: Collection[str], codes: Mapping[str, Sequence[str]], settings: Settings
) -> Iterator[Check]:
    """`given` are the columns that the source has; `codes`, those of each master table read."""
    referring = {
        name: codes[target]
        for name in given
        if codes.get(target := table.by_name[name].refers_to or "")
    }
    query = _query(table, given, referring)

    def check(name: str, severity: Severity = "critical") -> partial[Check]:
        return partial(Check, table.name, name, severity, table.name, query)

    for column in (table.by_name[name] for name in given):
        name, text = column.name, text_of(column.name)
        alike = (text, WEEK_HEADER) if name == table.weekly else (text,)
        if column.required:
            filled = Expectation("ExpectColumnValuesToNotBeNull", text, {})
            yield check(f"{name}_given")(filled, _explain_empty, name, alike)
        if column.kind not in (Kind.TEXT, Kind.DATE):
            explain = partial(_explain_fault, column)
            yield check(f"{name}_readable")(empty(fault_of(name)), explain, name, alike)
        if column.is_number:
            in_range = between(name, column.least, column.largest)
            yield check(f"{name}_in_range")(in_range, partial(_explain_range, column), name, alike)
        if known := referring.get(name):
            is_lenient = settings.unknown_products == "warn" or table.is_history
            may_warn = column.refers_to == "products" and is_lenient
            explain = partial(_explain_unknown, column, known, may_warn)
            severity: Severity = "warning" if may_warn else "critical"
            yield check(f"{name}_known", severity)(empty(f"{name}_unknown"), explain, name, alike)
    unique = Expectation("ExpectColumnValuesToBeUnique", "row_key", {})
    yield check("rows_unique")(unique, partial(_explain_repeat, table), None, ("row_key",))


def _query(table: Table, given: Collection[str], referring: Collection[str]) -> str:
    # A product that is listed twice is a fault even if one of the two is not planned.
    rows = "left_out is distinct from 'total'" if table.is_master else "left_out is null"
    columns = [
        f"if(left_out is null or {name in table.key}, {raw}, null) as {raw}"
        for name in given
        for raw in (name, text_of(name), fault_of(name))
    ]
    # Looked up here, since Great Expectations takes seconds over a set of thousands of codes.
    for name in referring:
        target = TABLES[table.by_name[name].refers_to or ""]
        is_known = f"own.{name} in (select {target.key[0]} from raw.{target.name})"
        columns.append(f"if({is_known}, null, own.{name}) as {name}_unknown")
    return f"""
        select source_row, {WEEK_HEADER}, {", ".join(columns)}, {_key(table)} as row_key
        from raw.{table.name} as own where {rows} order by own.rowid
    """


def _key(table: Table) -> str:
    """SQL for what tells rows apart. Days of one week differ, and so do warehouses."""
    cells = []
    for column in (table.by_name[name] for name in table.key):
        name = "period" if column.name == "week" else column.name
        cells.append(name if column.required else f"coalesce({name}, {text_of(name)}, '')")
    return " || chr(9) || ".join([*cells, "part"])


def _explain_empty(row: Row) -> str:
    return "the cell has no value. Fill it in, or remove the row."


def _explain_fault(column: Column, row: Row) -> str:
    return f"{quoted(row[text_of(column.name)])} {row[fault_of(column.name)]}"


def _explain_range(column: Column, row: Row) -> str:
    is_low = row[column.name] < column.least
    problem = (
        f"below {column.least:,.12g}" if is_low else f"above the limit of {column.largest:,.12g}"
    )
    return f"{quoted(row[text_of(column.name)])} is {problem}. {column.range_remedy}"


def _explain_unknown(column: Column, known: Sequence[str], is_left_out: bool, row: Row) -> str:
    code = row[column.name]
    problem = f"{quoted(code)} is not in {column.refers_to}"
    digits = re.sub(r"\.0$", "", code).lstrip("0")
    for other in known if digits.isdigit() else ():
        if other.lstrip("0") == digits and other != code.removesuffix(".0"):
            return (
                f"{problem}, which has {quoted(other)}: one of the two has lost its leading zeros. "
                "Format the column as text and enter the codes again."
            )
    if column.refers_to != "products":
        remedy = "Add it there, or correct it."
    elif is_left_out:
        remedy = "Its rows are left out. Add it there to plan it."
    else:
        remedy = 'Add it there, correct it, or set unknown_products = "warn" to leave it out.'
    # One number is as near as the next, so only a name gets a suggestion.
    near = did_you_mean(code, known, 1 if re.search(r"\d", fold(code)) else 0.8)
    return f"{problem}. {remedy}{near}"


def _explain_repeat(table: Table, row: Row) -> str:
    texts = {name: row.get(text_of(name)) for name in table.key}
    key = " with ".join(f"{name} {quoted(text)}" for name, text in texts.items() if text)
    remedy = "Keep one."
    if table.parts:
        remedy += (
            " If they are parts to add up, name the column that tells them apart in the setting "
            f"tables.{table.name}.sum_over."
        )
    return f"{key} is given more than once. {remedy}"
