import numpy as np
import pytest

from tasks.common.weeks import add_weeks
from tasks.example.folder import write_example
from tasks.example.grocer import invent_tables
from tests.support.inputs import Input


@pytest.mark.parametrize(("week", "products"), [("2026-W52", 400), ("2031-W09", 3)])
@pytest.mark.slow
def test_the_example_passes_every_check(tmp_path, week, products):
    given = Input(tmp_path)
    given.overrides = {}
    write_example(given.folder, week, products)
    assert [result for result in given.validate() if not result.success] == []

    problem = given.problem()
    assert len(problem.products) == products
    frozen = slice(problem.frozen_weeks)
    assert (problem.per_product("opening_stock") >= problem.demand[:, frozen].sum(axis=1)).all()
    rates = problem.per_product("jars_per_hour")[:, None]
    firm_hours = (np.maximum(problem.firm_quantity, 0) / rates).sum(axis=0)
    assert (firm_hours <= 0.8 * problem.hours.sum(axis=0)).all()


@pytest.mark.parametrize("week", ["2026-W31", "2026-W49", "2027-W52"])
def test_no_site_is_closed_in_the_first_weeks(week):
    closed = {row["week"] for row in invent_tables(week, 1)["calendar"]}
    assert min(closed) > add_weeks(week, 3)
