"""A planner does what the report says, and plans again."""

import re

import duckdb
import pytest

from tasks.report.published import PublishedPlan
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, write_small_grocer

pytestmark = pytest.mark.usefixtures("no_documents", "solver")


def read(grocer, out):
    """The report's spells of lost sales and of a full warehouse, and the checks that failed."""
    with remembered_checks():
        run = plan(grocer, out, "2026-W50", frozen_weeks=3, max_stock=100, smoothing_cost=0.4)
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db:
        published = PublishedPlan(db, run.run_id)
        lost, over = (
            [spell for spell in published.spells if spell["kind"] == kind]
            for kind in ("stock_out", "overflow")
        )
        return lost, over, {finding["check_name"] for finding in published.findings}


def test_the_order_that_a_spell_names_ends_it_and_draws_no_warning(tmp_path):
    grocer = write_small_grocer(tmp_path / "input")
    [spell], _, _ = read(grocer, tmp_path / "before")
    assert (spell["sku"], spell["size"], spell["message_week"]) == ("nuts", 60, "2026-W51")

    order = re.search(r"a firm order for (\d+) jars at (\w+) in ([\w-]+)", spell["message"])
    assert order.groups() == ("100", "North", "2026-W51")  # its min_lot
    rows = f"sku,quantity,site,week\nnuts,{','.join(order.groups())}\n0870,900,,2026-W52\n"
    (grocer / "firm_orders.csv").write_text(rows)
    lost, [over, *_], failed = read(grocer, tmp_path / "after")

    assert lost == []
    assert "firm_order_is_a_lot" not in failed
    assert f"is {over['size']:,.0f} jars above" in over["message"]
