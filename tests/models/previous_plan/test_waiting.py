"""Each product should have closed with 200 jars. A lot of 300 is released now, or next week."""

import pytest

from models.previous_plan.waiting import AT_FIRST, Count, Lot, likeliest, rival, weighed

DUE, LATER = Lot(0, 300, filled_in=-2), Lot(1, 300, filled_in=-1)
KNOWN = {"closing": 20, "sellable": 0, "all": 20}


def count(jars, lot):
    return Count(jars, expected=500, noise=35, lots=[lot])


def verdict(counts, before=AT_FIRST):
    doubts = weighed(counts, before)
    return likeliest(doubts), rival(counts, doubts, before)


@pytest.mark.parametrize(
    ("due", "later", "convention"),
    [(200, 200, "closing"), (500, 200, "sellable"), (500, 500, "all")],
)
def test_the_convention_shows_through_the_noise_in_sales(due, later, convention):
    counts = [
        count(jars + off, lot) for off in (-40, 30) for jars, lot in ((due, DUE), (later, LATER))
    ]
    assert verdict(counts) == (convention, None)


def test_one_missed_fill_among_others_is_no_convention():
    assert verdict([count(200, DUE), count(480, DUE), count(510, DUE)]) == ("sellable", None)


def test_a_lone_lot_is_in_doubt_unless_it_was_reported_and_earlier_weeks_decide_it():
    assert verdict([count(200, DUE)]) == ("closing", "sellable")
    assert verdict([count(200, DUE._replace(is_sure=True))]) == ("closing", None)
    assert verdict([count(200, DUE)], KNOWN) == ("sellable", "closing")


def test_another_way_of_counting_is_followed_but_not_in_silence():
    assert verdict([count(200, DUE)] * 5, KNOWN) == ("closing", "sellable")


@pytest.mark.parametrize(
    ("jars", "lot", "convention", "waiting"),
    [
        (450, LATER, "all", 300),  # 50 more were sold
        (230, LATER, "all", 0),  # missed: the 230 can all be sold
        (330, LATER, "all", 130),
        (230, LATER._replace(is_sure=True), "all", 230),  # no more than there is
        (20, LATER, "sellable", 300),  # That count cannot tell.
        (200, LATER._replace(is_unlikely=True), "sellable", 0),
        (500, LATER._replace(is_unlikely=True), "all", 300),
    ],
)
def test_what_waits_of_a_lot(jars, lot, convention, waiting):
    assert [lot.jars for lot in count(jars, lot).made(convention)] == [waiting]
