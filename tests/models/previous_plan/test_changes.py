import pytest

from models.previous_plan.changes import match_fills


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
