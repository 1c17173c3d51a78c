import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.core.stock import replay
from models.demand.foreknowledge import Event
from models.demand.risk import assess
from tests.models.demand.sales import history, learn, problem


@pytest.mark.filterwarnings("error")
@settings(max_examples=40, deadline=None)
@given(seed=st.integers(0, 10**6), past=st.sampled_from([1, 2, 5, 14, 53, 70, 110]))
def test_whatever_is_known_demand_is_sound(seed, past):
    rng, count = np.random.default_rng(seed), 5
    sales = rng.poisson(rng.choice([0, 0.3, 5, 80, 1e6], (count, 1)), (count, past))
    sales = sales * rng.choice([1, 0, 40, -3], sales.shape, p=[0.85, 0.1, 0.04, 0.01])

    def entries(first):
        cells = rng.integers([0, first], [count, 14], (rng.integers(8), 2)).tolist()
        return {tuple(cell): float(rng.choice([0, 1, 90, 5000])) for cell in cells}

    def one_of(*values):
        return values[rng.integers(len(values))]

    events = tuple(
        Event(one_of(None, at), week, one_of("a", "b"), one_of(0, 0.3, 1), one_of(None, 0, 1, 50))
        for _ in range(rng.integers(6))
        for at, week in entries(-past - 2)
    )
    known = {"orders": entries(0), "extra_orders": entries(-past), "overrides": entries(-past)}
    lasts = [one_of(None, -3, 4) for _ in range(count)]
    planned = problem(
        count, [one_of((), (0,), (50,) * 6) for _ in range(count)], last_sale_week=lasts
    )
    sold = history(sales, rng.random(sales.shape) > one_of(0, 0.1, 1), one_of(None, 50))
    successors, country = one_of({}, {0: 1, 1: 2}), one_of(None, "NL", "IN")

    learnt = learn(planned, sold, events=events, successors=successors, country=country, **known)

    demand, corrections = learnt.demand, learnt.study.corrections
    assert ((demand.ordered >= 0) & (demand.ordered <= demand.total)).all()
    assert demand.total.max() <= 1e4 * max(5000, sales.max()) * 50
    assert (corrections.counted >= 0).all()
    assert ((corrections.counted == corrections.sold) | (corrections.reasons > 0)).all()
    for jars, last in zip(demand.total, lasts, strict=True):
        assert last is None or not jars[max(0, last + 1) :].any()
    if learnt.errors:
        fills = learnt.problem.demand
        stock = replay(learnt.problem, fills)
        risk = assess(learnt.problem, learnt.errors, learnt.buffers, fills, stock)
        assert np.isfinite([risk.expected_lost_sales, learnt.errors.scale]).all()
        assert (learnt.buffers.jars >= 0).all()
