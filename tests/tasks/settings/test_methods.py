import pytest
from pydantic import ValidationError

from models.scheduling.grasp import NEIGHBOURHOODS
from models.scheduling.result import SchedulingOptions
from tasks.settings.methods import MethodSettings


def test_the_defaults_are_those_of_the_methods():
    assert MethodSettings().methods().scheduling_options == SchedulingOptions()


def test_every_choice_reaches_the_methods():
    settings = MethodSettings(
        scheduling_effort=2, scheduling_pricing="milp", grasp_neighbourhoods=list(NEIGHBOURHOODS)
    )
    assert settings.methods().scheduling_options == SchedulingOptions(
        2, "milp", tuple(NEIGHBOURHOODS)
    )


@pytest.mark.parametrize("names", [[], ["move_job", "move_job"], ["two_opt"]])
def test_neighbourhoods_are_named_once_each(names):
    with pytest.raises(ValidationError, match="grasp_neighbourhoods"):
        MethodSettings(grasp_neighbourhoods=names)
