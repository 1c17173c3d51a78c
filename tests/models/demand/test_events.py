import numpy as np
import pytest

from models.demand.foreknowledge import Event
from tests.models.demand.sales import grocer, history, learn, problem, studied

PAST = 104


def promoted(lift, products=range(11), dip=1.0, discounts=(0,)):
    """Each of the `products` has had six promotions, the last of them in one of the last weeks."""
    sales, events = grocer(PAST), []
    for product in products:
        for turn, week in enumerate(range(-2 - product, -PAST + 12, -15)):
            discount = discounts[(turn + product) % len(discounts)]
            sales[product, week] *= lift(product, discount)
            sales[product, week + 1] *= dip
            events.append(Event(product, week, "Promotion", discount))
    return sales.round(), events


def lifts(sales, events, product):
    return studied(history(sales), events=tuple(events)).lifts.expected[product, PAST:]


def test_a_first_promotion_gets_the_lift_of_the_others_and_their_dip():
    sales, events = promoted(lambda *_: 3, dip=0.7)

    found = lifts(sales, [*events, Event(11, 5, "promotion 2027")], 11)

    assert found[4:9] == pytest.approx([1, 3, 0.7, 1, 1], rel=0.1)


def test_a_product_that_responds_more_has_its_own_lift():
    sales, events = promoted(lambda product, _: 4 if product == 3 else 2)
    events += [Event(None, 5, "Promotion")]

    assert [lifts(sales, events, at)[5] for at in (3, 4)] == pytest.approx([4, 2], rel=0.12)


def test_a_deeper_discount_lifts_more():
    sales, events = promoted(lambda _, cut: (1 - cut) ** -3, discounts=(0.1, 0.2, 0.4))
    events += [Event(11, 5, "Promotion", 0.15), Event(11, 15, "Promotion", 0.3)]

    assert lifts(sales, events, 11)[[5, 15]] == pytest.approx([0.85**-3, 0.7**-3], rel=0.1)


@pytest.mark.parametrize("factor", [None, 2, 8])
@pytest.mark.parametrize("weeks", [1, 4])
def test_an_event_leaves_the_level_alone_even_if_its_factor_was_wrong(factor, weeks):
    sales = grocer(PAST)
    sales[-1, -weeks:] *= 4
    events = tuple(Event(11, week, "Fair", factor=factor) for week in range(-weeks, 0))

    study = studied(history(sales), events=events)

    assert study.own.coming[-1].mean() == pytest.approx(110, rel=0.06)
    assert not study.corrections.reasons.any()


def test_a_closure_of_several_weeks_is_learnt():
    sales = grocer(PAST)
    sales[:, -30:-27] = 0
    events = [Event(None, week, "Summer closure") for week in (-30, -29, -28, 7)]

    assert lifts(sales, events, 11)[6:9] == pytest.approx([1, 0, 1], abs=0.1)


def test_the_planners_factor_wins_and_a_products_row_beats_that_for_all():
    sales, events = promoted(lambda *_: 3)
    events += [Event(None, 5, "Promotion", 0.3, 1.5), Event(3, 5, "Promotion", factor=0)]

    assert [lifts(sales, events, at)[5] for at in (3, 4)] == [0, 1.5]


def test_an_event_without_a_past_changes_nothing_unless_it_has_a_discount():
    events = Event(0, 5, "Fair"), Event(1, 5, "Sale", 0.2), Event(2, 5, "Show", factor=2)

    found = studied(history(grocer(PAST)), events=events).lifts

    assert found.expected[:3, PAST + 5] == pytest.approx([1, 0.8**-1.5, 2])
    assert found.unknown == {("Fair", 0)}


def test_the_buffer_of_an_event_follows_the_errors_of_events():
    rng, scales = np.random.default_rng(0), []
    for spread in (0, 0.5):
        sales, events = promoted(lambda *_, spread=spread: 4 * rng.lognormal(0, spread))
        events.append(Event(11, 8, "Promotion"))
        learnt = learn(problem(12, (), setup_cost=0), history(sales), events=tuple(events))
        scales.append(learnt.errors.scale[11])

    steady, erratic = scales
    assert erratic[8] > 2 * steady[8] > 2 * steady[5]
    assert erratic[5] == pytest.approx(steady[5], rel=0.3)
