import numpy as np

from models.core import Problem, Product, Site
from models.core.components import Component, DatedStock
from models.core.problem import FirmOrder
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


def test_a_firm_order_that_overdraws_only_the_first_of_two_limits_is_the_cause():
    # The 10 lids last through week 0, in which a firm order takes 15. Nothing is used after that.
    lid = Component("lid", 10, lead_time_weeks=2, per_jar={0: 1}, batches=(DatedStock(1, 10),))
    problem = Problem(
        (Product("A", (15, 0)),),
        (Site("North", (9, 9)),),
        2,
        firm_orders=(FirmOrder(0, 0, 15),),
        components=(lid,),
        components_limit_fills=True,
    )
    fills = np.array([[15, 0]])
    frames = purchase_frames(problem, fills, replay(problem, fills), {}, 2)
    assert frames["component_weeks"]["cause"][0] == "firm_order"
