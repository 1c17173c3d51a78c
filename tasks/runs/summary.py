"""A published plan in a few figures."""

import math
from dataclasses import fields

from duckdb import DuckDBPyConnection

from fillplan_base.summary import Summary
from tasks.common.gaps import NO_BOUND_FOR_KITS, steady_gap
from tasks.store.database import rows
from tasks.store.folder import OutputFolder

_UNFORECAST = "forecast_covers_sales"  # the check that finds products that sell without one


def summarise(db: DuckDBPyConnection, folder: OutputFolder, run_id: str) -> Summary:
    query = """
        select *, run_id = (select run_id from latest_runs) as is_current,
            exists (from plan_figures where run_id = $1 and rule = 'kits') as has_kits
        from runs join kpi_run using (run_id), (
            select count(*) as actions, count(*) filter (urgency = 'urgent') as urgent_actions
            from actions where run_id = $1
        )
        where run_id = $1
    """
    [found] = rows(db, query, run_id)
    row = {field.name: found[field.name] for field in fields(Summary) if field.name in found}
    failed = """
        select distinct check_name from validation_results
        where run_id = ? and severity = 'warning' and not success order by check_name
    """
    warnings = tuple(name for (name,) in db.execute(failed, [run_id]).fetchall())
    return Summary(**row, database=folder.published, latest=folder.latest, warnings=warnings)


def headlines(summary: Summary) -> dict[str, str]:
    """The figures in words, for the terminal and for Prefect."""
    penalties = "none"
    if round(summary.penalties):
        penalties = f"{summary.penalties:,.0f}, which is no money: they only rank plans"
    gap = f"not known: {NO_BOUND_FOR_KITS if summary.has_kits else 'there is no proven bound'}"
    if summary.lower_bound is not None:
        most = math.ceil(round(max(0, summary.cost - summary.lower_bound), 6))
        gap = f"{summary.gap:.2%} (no plan saves more than {most:,} in money and penalties)"
    if (steady := steady_gap(vars(summary))) is not None:
        gap += f"; {steady:.2%} without the price of keeping to the earlier plan"
    out_of_stocks = "none"
    if summary.lost_sales:
        out_of_stocks = (
            f"{summary.max_out_of_stock_skus:,} of the products in the worst week; "
            f"{summary.lost_sales:,} jars lost, {summary.fill_rate:.2%} of demand met"
        )
    hours = "none available"
    if summary.utilisation is not None:
        hours = f"{summary.utilisation:.0%} used"
    if summary.extra_hours:
        hours += f"; {summary.extra_hours:,.1f} h extra to ask for"
    if summary.overtime_hours:
        hours += f"; overtime of {summary.overtime_hours:,.1f} h"
    others = {
        "waiting for release": summary.average_waiting_value or 0,
        "in components": summary.average_component_value or 0,
    }
    stock = f"{summary.average_inventory_value + sum(others.values()):,.0f} on average"
    if parts := [f"{value:,.0f} {where}" for where, value in others.items() if value]:
        stock += f", of which {' and '.join(parts)}"
    if summary.expiring_jars:
        stock += f"; {summary.expiring_jars:,} jars will expire"
    expected = {}
    if summary.expected_fill_rate is not None:
        out_of_stocks += ", if demand is as forecast"
        met = f"{summary.expected_fill_rate:.1%} of demand met, given past forecast errors"
        expected = {"Expected service": met}
    if _UNFORECAST in summary.warnings:
        out_of_stocks += "; but products that sell without a forecast are not counted"
    to_do = f"{summary.actions:,} action(s), {summary.urgent_actions:,} urgent"
    return {
        **({"To do": to_do} if summary.actions else {}),
        "Money": f"{summary.money:,.0f} over the horizon",
        "Penalties": penalties,
        "Gap": gap,
        "Out of stock": out_of_stocks,
        **expected,
        "Inventory value": stock,
        "Hours": hours,
    } | ({"Warnings": ", ".join(summary.warnings)} if summary.warnings else {})
