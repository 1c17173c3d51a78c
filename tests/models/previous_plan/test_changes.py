from itertools import combinations, permutations

import pytest

from models.previous_plan.changes import Slot, compare_fills, match_fills


@pytest.mark.parametrize(
    ("before", "now", "pairs"),
    [
        ([3, 9], [3, 9], {(3, 3), (9, 9)}),
        ([3, 9], [4, 8], {(3, 4), (9, 8)}),
        ([3, 4], [4, 5], {(4, 4), (3, 5)}),  # a week that keeps its fill has not changed
        ([3, 6], [5], {(6, 5), (3, None)}),
        ([5], [4, 6], {(5, 4), (None, 6)}),
        ([1], [5], {(1, 5)}),
        ([1], [6], {(1, None), (None, 6)}),
        ([], [], set()),
    ],
)
def test_fills_are_paired_with_the_nearest(before, now, pairs):
    other = ("rice", 5)  # which no fill of oats may take for its own
    matched = match_fills([("oats", w) for w in before], [other, *(("oats", w) for w in now)])

    expected = [("rice", None, 5), *(("oats", *pair) for pair in pairs)]
    assert sorted(matched, key=str) == sorted(expected, key=str)


def line(skus, site="North", **jars):
    return {(sku, 0): Slot(0, jars.get(sku, 10), site, at) for at, sku in enumerate(skus, start=1)}


def changes(before, now, placed=(0,)):
    return {pair.sku: pair.change for pair in compare_fills(before, now, placed) if pair.change}


def test_the_fewest_jobs_count_as_reordered():
    for order in permutations("abcde"):
        in_order = (n for n in range(6) for run in combinations(order, n) if [*run] == sorted(run))

        moved = changes(line("abcde"), line(order))

        assert list(moved.values()) == ["reordered"] * (5 - max(in_order))
        assert [sku for sku in order if sku not in moved] == sorted({*order} - {*moved})


def test_a_job_that_only_shifts_up_or_down_its_line_is_not_reordered():
    now = line("xbd") | line("c", "South")

    assert changes(line("abcd"), now) == {"a": "dropped", "x": "new", "c": "relocated"}


def test_a_swap_with_a_resized_job_is_still_reported():
    assert changes(line("ab"), line("ba", a=20)) == {"a": "resized", "b": "reordered"}
    assert changes(line("ab"), line("ba", b=20)) == {"a": "reordered", "b": "resized"}


def test_sites_and_order_do_not_count_in_far_weeks():
    assert changes(line("abc"), line("ba") | line("c", "South"), placed=()) == {}
