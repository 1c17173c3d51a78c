import shutil
from dataclasses import replace

import duckdb
import pytest

from models.core.problem import Problem, Product, Site
from tasks.store import schema
from tasks.trials.tables import adding_up
from tasks.trials.variants import repriced

PROBLEM = Problem(
    (Product("a", (1,), 0, setup_cost=1), Product("b", (1,), 0, setup_cost=2)),
    (Site("North", (8.0,)),),
    weeks=1,
)


@pytest.mark.parametrize(
    ("parts", "shown"),
    [
        ((10.4, 20.45, 0.3, 0, 0), (10, 21, 0, 0, 0)),
        ((10.6, 200, 0, 0.7, 5), (10, 200, 0, 1, 5)),
        ((0.9999999999, 200, 38, 0, 0), (1, 200, 38, 0, 0)),
        ((0, 0, 0, 0, 0), (0, 0, 0, 0, 0)),
    ],
)
def test_rounded_parts_add_up_to_the_rounded_total(parts, shown):
    names = "holding_cost", "setup_cost", "deep_clean_cost", "extra_hour_cost", "overflow_cost"
    names += ("money",)

    row = adding_up(dict(zip(names, (*parts, sum(parts)), strict=True)))

    assert [row[name] for name in names] == [*shown, sum(shown)]


def same_money_prices(first, second):
    return not any(term.is_money for term in repriced(first, second))


def same_prices_in_cost(first, second):
    return not any(term.is_minimised for term in repriced(first, second))


def test_the_prices_of_money_are_told_from_those_of_penalties():
    a, b = PROBLEM.products
    others = [
        replace(PROBLEM, products=(b,)),
        replace(PROBLEM, smoothing_cost=7),
        replace(PROBLEM, deep_clean_cost=7),
        replace(PROBLEM, products=(replace(a, setup_cost=2), replace(b, setup_cost=1))),
    ]

    assert [same_money_prices(PROBLEM, one) for one in others] == [True, True, False, False]
    assert [same_prices_in_cost(PROBLEM, one) for one in others] == [True, False, True, False]


def test_a_rule_is_at_other_prices_only_if_both_have_it():
    def plant(hour, jar):
        site = replace(PROBLEM.sites[0], extra_hours=2, extra_hour_cost=hour)
        return replace(PROBLEM, sites=(site,), max_stock=5, overflow_cost=jar)

    others = PROBLEM, plant(40, 3), plant(41, 3), plant(40, 4)

    for is_same in (same_money_prices, same_prices_in_cost):
        assert [is_same(plant(40, 3), one) for one in others] == [True, True, False, False]


def test_older_rows_get_their_money_at_their_own_price_of_a_deep_clean(tmp_path, monkeypatch):
    first = shutil.copytree(schema.MIGRATIONS, tmp_path / "sql", ignore=_all_but_the_first)
    with duckdb.connect() as db:
        with monkeypatch.context() as patched:
            patched.setattr(schema, "MIGRATIONS", first)
            schema.migrate(db, 0)
        db.execute(
            """
            create or replace table runs as
            from runs union all by name select 'r' as run_id, '{"deep_clean_cost": 38}' as settings;
            insert into scenario_results by name
            select 'r' as run_id, 0 as position, 's' as scenario, 'solved' as status,
                2 as deep_cleans, 1 as holding_cost, 200 as setup_cost,
                unnest(['{}', '{"settings": {"deep_clean_cost": 5}}']) as changes;
            insert into backtest_results by name
            select * exclude (scenario, changes), scenario as policy, 'woi' as lot_sizing,
                1 as weeks, 'table' as actuals,
                if(changes = '{}', changes, '{"deep_clean_cost": "5"}') as varied
            from (
                select run_id, position, scenario, status, changes, deep_cleans, holding_cost,
                    setup_cost
                from scenario_results
            )
            """
        )

        schema.migrate(db, 1)

        for table in ("scenario_results", "backtest_results"):
            found = db.sql(f"select money, penalties from {table} order by money").fetchall()
            assert found == [(211, None), (277, None)]


def _all_but_the_first(_, names):
    return [name for name in names if not name.startswith("001_")]
