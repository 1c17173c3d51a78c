"""For a week that was run again: what was edited since its last run, and what that changed."""

import json
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from tasks.inputs.findings import listed
from tasks.inputs.schema.tables import TABLES
from tasks.report.published import PublishedPlan
from tasks.report.words import Tone, changes_in_brief, count, reasons_in_brief, setting_change
from tasks.store import schema
from tasks.store.database import Row, rows

_KEYS = {name: table.key for name, table in TABLES.items()} | {"batches": ("sku",)}
_KEYS |= {"kits": ("sku", "part"), "component_batches": ("component",)}
# An order that now names the site which it had been given anyway is no edit.
_ORDERS = """
    (select orders.* replace (coalesce(orders.site, before.site) as site)
    from inputs.firm_orders as orders
    left join (from schedule where run_id = $old) as before using (sku, week))
"""
_EFFECTS = {  # each with its format
    "lost_sales": ("Jars lost", ",.0f"),
    "overtime_hours": ("Hours of overtime", ",.1f"),
    "average_inventory_value": ("Average inventory value", ",.0f"),
    "average_component_value": ("Average value of components", ",.0f"),
}


def rerun(plan: PublishedPlan) -> tuple[Tone, str, str]:
    changes, run = plan.rerun_changes, plan.run
    fills = count(len(changes), "fill") if changes else "No fill"
    headline = f"{fills} {'differ' if changes[1:] else 'differs'} from this week's last run"
    detail = [f"Fills: {changes_in_brief(changes)}"] if changes else []
    if why := reasons_in_brief(changes):
        detail.append(f"Why: {why}.")
    query = "from runs join kpi_run using (run_id) where run_id = ?"
    if not (found := rows(plan.store, query, run["replaced_run_id"])):  # It has been pruned.
        return "neutral", headline, " ".join(detail)
    [before] = found
    edits = "; ".join(_edits(plan.store, before, run))
    detail.insert(0, f"Edited: {edits}." if edits else "The input and settings are the same.")
    for column, (label, shown) in _EFFECTS.items():
        if None in (before[column], run[column]):
            continue
        old, new = format(before[column], shown), format(run[column], shown)
        if old != new:
            detail.append(f"{label}: from {old} to {new}.")
    is_worse = any(run[harm] > before[harm] + 0.05 for harm in ("lost_sales", "overtime_hours"))
    return "watch" if is_worse else "neutral", headline, " ".join(detail)


def _edits(store: DuckDBPyConnection, before: Row, run: Row) -> Iterator[str]:
    old, new = json.loads(before["settings"]), json.loads(run["settings"])
    changed = [name for name in new if name in old and new[name] != old[name]]
    for name in changed:
        is_table = isinstance(new[name], dict)
        yield f"the setting {name}" if is_table else setting_change(name, old[name], new[name])
    yield from _tables(store, before["run_id"], run["run_id"], changed)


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
