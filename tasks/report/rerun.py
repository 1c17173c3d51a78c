"""For a week that was run again: what was edited since its last run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from tasks.inputs.findings import listed
from tasks.inputs.schema.tables import TABLES
from tasks.store import schema
from tasks.store.database import Row, rows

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
    for before in rows(store, query, run["replaced_run_id"]):
        return Rerun(before, [*_settings(before, run), *_tables(store, before, run)])
    return None


def _settings(before: Row, run: Row) -> Iterator[str]:
    old, new = json.loads(before["settings"]), json.loads(run["settings"])
    for name in (name for name in new if name in old and new[name] != old[name]):
        if isinstance(new[name], dict):
            yield f"the setting {name}"
        else:
            yield f"{name} from {_value(old[name])} to {_value(new[name])}"


def _value(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _tables(store: DuckDBPyConnection, before: Row, run: Row) -> Iterator[str]:
    for table in schema.tables(store) + schema.tables(store, "inputs"):
        if table.name not in TABLES:
            continue
        source = _ORDERS if table.name == "firm_orders" else table.path
        old, new = (
            f"select * exclude (run_id) from {source} where run_id = ${r}" for r in ("old", "new")
        )
        key = ", ".join(TABLES[table.name].key)
        query = f"""
            select distinct concat_ws(' ', {key}) as subject
            from (({old} except {new}) union all ({new} except {old})) order by subject
        """
        found = [
            row["subject"] for row in rows(store, query, old=before["run_id"], new=run["run_id"])
        ]
        if found:
            yield f"{table.name} ({listed(found, most=2)})"
