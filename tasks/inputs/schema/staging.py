"""The queries that build the staging tables from the raw ones.

Each input table is cleaned as its declaration says. A file in sql/staging/ goes on from there, and
finds those rows as `cleaned`. Staging is built before the input is checked, so a faulty row must
not raise an error here or there.
"""

from tasks.common.sql_files import SQL_FOLDER, read_sql
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.schema.terms import Column, Kind, Table


def staging_query(name: str) -> str:
    file = f"staging/{name}.sql"
    query = read_sql(file) if (SQL_FOLDER / file).exists() else "from cleaned"
    if name not in TABLES:
        return query
    table = TABLES[name]
    return f"with cleaned as ({_cleaned(table)}) from ({query}\n) order by {', '.join(table.key)}"


def _cleaned(table: Table) -> str:
    """One row for each key, with defaults filled in, of the products that are planned."""
    conditions = ["left_out is null"]
    for name in table.key:
        column = table.by_name[name]
        if column.required:
            conditions.append(f"{name} is not null")
        if target := TABLES.get(column.refers_to or ""):
            known = f"select {target.key[0]} from staging.{target.name}"
            conditions.append(f"({name} is null or {name} in ({known}))")
    values = (f"{_value(c, table)} as {c.name}" for c in table.columns if c.is_staged)
    key = (_value(table.by_name[name], table) for name in table.key)
    return f"""
        select {", ".join(values)} from raw.{table.name} as given
        where {" and ".join(conditions)} group by {", ".join(key)}
    """


def _value(column: Column, table: Table) -> str:
    cell = f"given.{column.name}"
    if column.name in table.key:
        return f"coalesce({cell}, {column.default})" if column.default else cell
    if column.whole:  # by way of 32 bits, so that no sum or product in a check overflows
        cell = f"try_cast({cell} as integer)::bigint"
    default = f"(select {column.default} from raw.settings)" if column.default else "null"
    if table.is_master and column.name != table.amount:  # Any of its rows may give it.
        return f"coalesce(arg_min({cell}, source_row), {default})"
    if column.default:
        cell = f"coalesce({cell}, {default})"
    if column.name not in (table.weekly, table.flow and table.amount):
        value = f"min({cell})"
    elif column.whole:
        value = f"sum({cell})::bigint"
    elif column.kind is Kind.JARS:  # Decimals add up to the same in any order.
        value = f"sum(try_cast({cell} as decimal(18, 8)))::double"
    else:
        value = f"sum({cell} order by {cell})"
    return f"greatest({value}, 0)" if column.least < 0 else value  # Returns are netted, down to 0.
