from types import SimpleNamespace

import pytest

from models.core.evaluate import evaluate
from tasks.results.explaining import explanation_frames
from tests.models.brute_force import brute_force
from tests.models.explaining.causes import CAUSES


# In the second, the lids are 1 jar short and the oats 2.
@pytest.mark.parametrize(
    ("cause", "expected"), [("component", "LID"), ("components", "OATS"), ("hours", None)]
)
def test_a_finding_names_the_component_that_is_lacking_for_the_most_jars(cause, expected):
    problem = CAUSES[cause][1]
    plan = brute_force(problem).plan
    run = SimpleNamespace(first_week="2026-W52", settings=SimpleNamespace(firm_orders_mode="add"))
    prepared = SimpleNamespace(problem=problem, run=run)

    findings = explanation_frames(prepared, plan, evaluate(problem, plan), None)["findings"]

    assert set(findings["component"]) == {expected}
