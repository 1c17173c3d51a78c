import numpy as np

from models.core import Problem, Product, Site
from models.core.components import Component
from models.core.stock import replay
from tasks.results.purchasing import purchase_frames


def test_fills_that_use_every_fraction_of_a_return_are_not_at_risk():
    # Half of each lid comes back, so 7.5 lids are there for 15 jars that take half a lid each.
    lid = Component("lid", 5, lead_time_weeks=1, return_rate=0.5, per_jar={0: 0.5})
    fills = np.array([[15]])
    for is_limit, closing in [(True, 0), (False, -0.5)]:
        problem = Problem(
            (Product("A", (10,)),),
            (Site("North", (9,)),),
            1,
            components=(lid,),
            components_limit_fills=is_limit,
        )
        frames = purchase_frames(problem, fills, replay(problem, fills), {}, 1)
        assert frames["component_weeks"]["closing_stock"].to_list() == [closing]
