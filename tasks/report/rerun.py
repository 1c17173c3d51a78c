"""For a week that was run again: what was edited since its last run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from tasks.inputs.findings import listed
from tasks.inputs.schema.tables import TABLES
from tasks.report.words import setting_change
from tasks.store import schema
from tasks.store.database import Row, rows

_KEYS = {name: table.key for name, table in TABLES.items()} | {"batches": ("sku",)}
# An order that now names the site which it had been given anyway is no edit.
_ORDERS = """
    (select orders.* replace (coalesce(orders.site, before.site) as site)
    from inputs.firm_orders as orders
    left join (from schedule where run_id = $old) as before using (sku, week))
"""


@dataclass(frozen=True)
class Rerun:
    before: Row  # the replaced run, with its KPIs
    edits: list[str]


def rerun_of(store: DuckDBPyConnection, run: Row) -> Rerun | None:
    """None for a week's first run, and once the replaced one is pruned."""
    query = "from runs join kpi_run using (run_id) where run_id = ?"
    found = rows(store, query, run["replaced_run_id"])
    if not found:
        return None
    [before] = found
    old, new = json.loads(before["settings"]), json.loads(run["settings"])
    changed = [name for name in new if name in old and new[name] != old[name]]
    edits = [
        f"the setting {name}"
        if isinstance(new[name], dict)
        else setting_change(name, old[name], new[name])
        for name in changed
    ]
    return Rerun(before, [*edits, *_tables(store, before["run_id"], run["run_id"], changed)])


def _tables(
    store: DuckDBPyConnection, old_id: str, new_id: str, settings: list[str]
) -> Iterator[str]:
    """A column whose default is one of the changed `settings` is not compared."""
    for table in schema.tables(store) + schema.tables(store, "inputs"):
        if table.name not in _KEYS:
            continue
        source = _ORDERS if table.name == "firm_orders" else table.path
        columns = ", ".join(c for c in table.column_names if c not in ("run_id", *settings))
        old, new = (f"select {columns} from {source} where run_id = ${r}" for r in ("old", "new"))
        query = f"""
            select distinct concat_ws(' ', {", ".join(_KEYS[table.name])}) as subject
            from (({old} except {new}) union all ({new} except {old})) order by subject
        """
        if found := [row["subject"] for row in rows(store, query, old=old_id, new=new_id)]:
            yield f"{table.name} ({listed(found, most=2)})"
