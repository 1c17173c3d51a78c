import pytest

from models.core.compiling import new_rng
from models.scheduling.annealing import completed, improve
from models.scheduling.kernels.annealing import block_in_return, whole_campaigns
from models.scheduling.kernels.schedule import Block
from models.scheduling.ranking import beats, score
from models.scheduling.tuning import ANNEALING
from models.scheduling.week import as_jobs, week_of
from tests.models.scheduling.weeks import by_hand, one_week


def week_from(problem):
    return week_of(problem, 0, problem.demand[:, 0])


@pytest.mark.parametrize(("rule", "start"), [("carry_over", 1), ("any_difference", 2)])
def test_a_campaign_reaches_from_one_deep_clean_to_the_next(rule, start):
    jobs = [(1, letters) for letters in ("", "g", "g", "g", "n")]
    week = week_from(by_hand(jobs, hours=[40], allergen_rule=rule))
    schedule = completed(week, ((0, 1, 2, 3, 4),), new_rng()).current
    assert whole_campaigns(week, schedule, Block(0, 3, 4)) == Block(0, start, 5)
    assert whole_campaigns(week, schedule, Block(0, 5, 6)) == Block(0, 5, 6)


@pytest.mark.filterwarnings("ignore:overflow")  # the generator's, when it is not compiled
@pytest.mark.parametrize(("spare", "length"), [(0, 3), (2, 1), (3, 0)])
def test_a_site_gives_in_return_what_makes_room(spare, length):
    # Three hours arrive on a site that has six jobs of an hour.
    week = week_from(by_hand([(3, "")] + [(0.75, "")] * 6, hours=[40, 6 + spare]))
    for seed in range(20):
        search = completed(week, ((0,), (1, 2, 3, 4, 5, 6)), new_rng(seed))
        block = block_in_return(search, Block(0, 1, 2), 1)
        assert 1 <= block.start == block.stop - length <= 7 - length


@pytest.mark.parametrize("cooling", [ANNEALING.by_campaigns, ANNEALING.polish])
def test_trading_campaigns_keeps_every_job_and_never_spoils_the_start(cooling):
    for seed in range(20):
        problem, plan = one_week(seed, jobs=20, sites=4)
        week = week_from(problem)
        start = as_jobs(week, problem.demand[:, 0], plan.lines[0])
        lines = improve(week, start, new_rng(seed), 3000, 0.0, cooling=cooling)
        assert sorted(job for line in lines for job in line) == list(range(20))
        assert not beats(score(week, start), score(week, lines))
