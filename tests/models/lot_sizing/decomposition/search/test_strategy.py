from types import SimpleNamespace

import pytest

from models.core.budget import Budget
from models.lot_sizing.decomposition.search.strategy import choose_strategy


def strategy(dear=False, few=False, grouped=False, target_gap=0.001):
    return choose_strategy(
        SimpleNamespace(
            hours_are_dear=dear,
            has_few_products=few,
            relaxation=SimpleNamespace(is_grouped=grouped),
            incumbent=SimpleNamespace(budget=Budget(target_gap=target_gap)),
        )
    )


def names(phases):
    return [stage.__name__ for _, stages in phases for stage in stages]


@pytest.mark.parametrize(
    ("case", "start", "dives"),
    [
        ({}, "keep_relaxation", False),
        ({"few": True}, "keep_relaxation", True),
        ({"dear": True}, "relax_in_campaigns", True),
        ({"dear": True, "grouped": True}, "relax_in_campaigns", False),
    ],
)
def test_the_first_attempt_suits_the_case(case, start, dives):
    chosen = strategy(**case)
    first = names(chosen.attempts[0])

    assert (first[0], "dive" in first, first[-1]) == (start, dives, "settle_once")
    assert names(chosen.finish) == ["use_spare_hours"] * case.get("dear", False)


def test_without_a_target_every_attempt_is_made():
    assert (strategy().sure_attempts, strategy(target_gap=0).sure_attempts) == (1, 3)
