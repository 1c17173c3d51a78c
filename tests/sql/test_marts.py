"""The published tables for a plan that is all firm orders, so that every figure is known.

Four weeks from 2026-W52, and one of tail. Oats (0870) sell 100 a week and start at 300, rice (870)
60 and 180, nuts 40 and 60. The buffer is next week's demand.

          fills                         closing stock: oats  rice  nuts
    W52   none                                          200   120    20
    W53   none                                          100    60     0   (20 nuts lost)
    W01   oats 150 and nuts 100, North                  150     0    60
    W02   oats 1200, South                             1250     0    20   (60 rice lost)
"""

import datetime as dt
import itertools

import duckdb
import pytest

from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import column, plan, query, write_small_grocer

pytestmark = pytest.mark.usefixtures("no_documents")


@pytest.fixture(scope="module")
def out(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("marts")
    grocer = write_small_grocer(folder / "input")
    (grocer / "firm_orders.csv").write_text(
        "sku,week,quantity,site\n"
        "0870,2027-W01,150,North\nnuts,2027-W01,100,North\n0870,2027-W02,1200,South\n"
    )
    with remembered_checks():
        plan(grocer, folder / "out", "2026-W52", horizon_weeks=4, tail_weeks=1, frozen_weeks=5)
    return folder / "out"


def test_weekly_kpis(out):
    sql = """
        select week, week_start, jars_filled, jobs, out_of_stock_skus, lost_sales, fill_rate,
            inventory_value, hours_used, hours_available, deep_cleans
        from kpi_weekly
    """
    assert query(out, sql) == [
        ("2026-W52", dt.date(2026, 12, 21), 0, 0, 0, 0, 1, 620, 0, 30, 0),
        ("2026-W53", dt.date(2026, 12, 28), 0, 0, 1, 20, 0.9, 260, 0, 30, 0),
        # 1.5 h of oats, 2 h of nuts, a set-up of 0.25 h and a deep clean of 1.5 h
        ("2027-W01", dt.date(2027, 1, 4), 250, 2, 0, 0, 1, 600, 5.25, 30, 1),
        ("2027-W02", dt.date(2027, 1, 11), 1200, 1, 1, 60, 0.7, 2600, 12.25, 30, 0),
    ]


def test_run_kpis(out):
    expected = {
        "max_out_of_stock_skus": 1,
        "lost_sales": 80,
        "fill_rate": 0.9,
        "average_inventory_value": (620 + 260 + 600 + 2600) / 4,
        "consecutive_fills": 1,
        "utilisation": 17.5 / 120,
        "overtime_hours": 2.25,
        "holding_cost": 0.04 * (340 + 160 + 210 + 1270),
        "setup_cost": 3 * 2,
        "stockout_cost": 80 * 10_000,
        "buffer_cost": 10 * (20 + 40 + 60 + 60 + 20),
        "smoothing_cost": 0,
        "deep_clean_cost": 38,
    }
    [found] = query(out, f"select {', '.join(expected)} from kpi_run")
    assert dict(zip(expected, found, strict=True)) == pytest.approx(expected)


def test_weeks_of_inventory_count_on_past_the_last_week(out):
    sql = "select weeks_of_inventory from latest_inventory_projection where sku = ? order by week"
    assert column(out, sql, "0870") == [2, 1, 1.5, 12.5]
    assert column(out, sql, "nuts") == [0.5, 0, 1.5, 0.5]


def test_overtime_is_in_the_load_and_the_exceptions(out):
    sql = "select filling_hours, changeover_hours, overtime_hours from site_load"
    assert query(out, f"{sql} where overtime_hours > 0") == [(12, 0.25, 2.25)]
    sql = "select site, week, quantity from exceptions where kind = 'overtime'"
    assert query(out, sql) == [("South", "2027-W02", 2.25)]


def test_the_tail_is_kept_but_not_shown(out):
    assert query(out, "select distinct week from site_load where phase = 'tail'") == [("2027-W03",)]
    for view in ("site_load", "inventory_projection", "exceptions"):
        assert column(out, f"select distinct phase from latest_{view}") == ["frozen"]


def test_the_mirror_equals_the_views(out):
    names = column(out, "select table_name from duckdb_tables() where schema_name = 'main'")
    assert sorted(file.stem for file in out.glob("latest/*.parquet")) == sorted(names)
    for name in names:
        mirrored = duckdb.read_parquet(str(out / f"latest/{name}.parquet")).order("all").fetchall()
        assert mirrored == query(out, f"from latest_{name} order by all")


def test_the_largest_step_between_weeks_leaves_out_an_empty_frozen_one(first_plan):
    jars = column(
        first_plan, "select jars_filled from kpi_weekly where phase = 'planned' order by week"
    )
    steps = [abs(later - earlier) for earlier, later in itertools.pairwise(jars)]
    assert column(first_plan, "select max_weekly_deviation from kpi_run") == [max(steps)]


def test_three_needs_of_twenty_lids_make_one_order_and_all_three_can_be_at_risk(grocer, tmp_path):
    skus = ("0870", "870", "nuts")
    tables = {
        "firm_orders": ["sku,week,quantity", *(f"{sku},2026-W52,20" for sku in skus)],
        "components": ["component,min_order,lead_time_weeks", "lid,100,0", "seal,0,3"],
        "bill_of_materials": [
            "sku,component,per_jar",
            *(f"{sku},{component},1" for sku in skus for component in ("lid", "seal")),
        ],
    }
    for name, lines in tables.items():
        (grocer / f"{name}.csv").write_text("\n".join(lines))
    out = tmp_path / "out"
    plan(grocer, out, "2026-W52", horizon_weeks=2, tail_weeks=0)

    assert query(out, "select quantity from purchase_plan where component = 'lid'") == [(100,)]
    [message] = column(out, "select message from exceptions where component = 'seal'")
    assert message.endswith("At risk: 0870 (20 jars), 870 (20 jars), nuts (20 jars).")


def test_the_step_up_from_a_quiet_frozen_week_is_blamed_on_that(grocer, tmp_path):
    (grocer / "firm_orders.csv").write_text("sku,week,quantity\nnuts,2026-W53,1\n")
    plan(grocer, tmp_path / "out", "2026-W52", horizon_weeks=3, tail_weeks=0)
    sql = "select week, reason from exceptions where kind = 'smoothing_excess'"
    assert query(tmp_path / "out", sql) == [("2027-W01", "frozen_weeks")]
