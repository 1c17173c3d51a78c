"""stability_cost in the weekly run."""

import pytest

from tasks.report.documents import DOCUMENTS
from tasks.store import database
from tasks.store.folder import OutputFolder
from tests.support.commands import invoke
from tests.support.small_grocer import column, plan, query

pytestmark = pytest.mark.usefixtures("no_documents")

STABILITY = "select near_plan_stability from kpi_run where run_id = ?"
# So dear a set-up makes fewer fills the better plan.
CHANGED = {"setup_cost": 500, "smoothing_cost": 0, "stability_weeks": 2}


def test_it_keeps_the_near_fills_is_no_part_of_the_cost_and_is_replayed(grocer, out):
    free = plan(grocer, out, "2026-W53", **CHANGED)
    steady = plan(grocer, out, "2026-W53", **CHANGED, stability_cost=10_000)

    assert column(out, STABILITY, free.run_id) < column(out, STABILITY, steady.run_id) == [1]
    assert steady.lower_bound <= free.cost < steady.cost < free.cost + 10_000
    replayed = invoke("replay", steady.run_id, "--out", out)
    assert replayed.exit_code == 0, replayed.output
    assert "Reproduced run" in replayed.output


def test_it_needs_no_forecast_table_and_a_method_that_ignores_it_says_so(grocer, out, caplog):
    with database.updating(OutputFolder(out), DOCUMENTS) as db:
        db.execute("delete from inputs.forecast")

    plan(grocer, out, "2026-W53", lot_sizing="woi", stability_cost=1)

    assert query(out, "select count(distinct sku) from inputs.previous_fills") == [(3,)]
    assert 'stability_cost has no effect with lot_sizing = "woi"' in caplog.text
