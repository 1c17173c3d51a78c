"""The sheet Fills, given back. It was written with four rows."""

import csv

import pytest

from tasks.inputs.meaning.returned_fills import origin_of
from tests.support.inputs import Read

NAMES = ("sku", "week", "quantity", "site")
WRITTEN = [
    ("0870", "2026-W35", 100, "North"),
    ("B", "2026-W36", 200, "South"),
    ("0870", "2026-W38", 300, "North"),
    ("B", "2026-W39", 400, "North"),
]


@pytest.fixture
def sheet():
    fills = [dict(zip(NAMES, row, strict=True)) for row in WRITTEN]
    return [fill | {"pin": "", "fillplan_origin": origin_of(fill, 4)} for fill in fills]


@pytest.fixture
def read(tmp_path):
    def orders_and_warning(rows, **settings):
        with (tmp_path / "fills.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, [*NAMES, "pin", "fillplan_origin"])
            writer.writeheader()
            writer.writerows(rows)
        found = Read(tmp_path / "fills.csv", "firm_orders", **settings)
        return found[NAMES], found.notes.get("fills_pinned", "")

    return orders_and_warning


@pytest.mark.parametrize("mode", ["replace", "add"])
def test_unedited_it_fixes_nothing_and_says_so(sheet, read, mode):
    orders, warning = read(reversed(sheet), firm_orders_mode=mode)
    assert (orders, warning.startswith("changes nothing")) == ([], True)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"pin": "x"}, [WRITTEN[2]]),
        ({"pin": "no"}, []),
        ({"quantity": 0}, [("0870", "2026-W38", 0, "North")]),
        ({"site": ""}, [("0870", "2026-W38", 300, None)]),
        ({"week": "2026-W37"}, [("0870", "2026-W37", 300, "North"), ("0870", "2026-W38", 0, None)]),
        ({"sku": "B"}, [("B", "2026-W38", 300, "North"), ("0870", "2026-W38", 0, None)]),
        ({"week": "2026-09-16"}, []),  # a day of the same week
    ],
)
def test_one_row_is_pinned_resized_or_moved(sheet, read, edit, expected):
    sheet[2] |= edit
    orders, warning = read(sheet)
    assert (orders, bool(warning)) == (expected, not expected)


def test_a_row_that_is_copied_or_typed_adds_a_fill_and_cancels_none(sheet, read):
    added = [sheet[2] | {"week": "2026-W40"}, {"sku": "B", "week": "2026-W41", "quantity": 5}]
    assert read(sheet + added) == (
        [("0870", "2026-W40", 300, "North"), ("B", "2026-W41", 5, None)],
        "",
    )


def test_once_its_pins_are_past_it_says_that_it_can_go(sheet, read):
    sheet[0]["pin"] = "x"
    orders, warning = read(sheet, first_week="2026-W36")
    assert (orders, warning.endswith("Or remove the file.")) == ([], True)


@pytest.mark.parametrize(("mode", "kept"), [("replace", 3), ("replace", 1), ("add", 1)])
def test_to_keep_only_some_rows_fixes_those(sheet, read, mode, kept):
    assert read(sheet[:kept], firm_orders_mode=mode) == (WRITTEN[:kept], "")


def test_to_delete_a_few_rows_neither_cancels_them_nor_fixes_the_rest(sheet, read):
    orders, warning = read(sheet[1:], firm_orders_mode="add")
    assert (orders, "which cancels nothing" in warning) == ([], True)


def test_a_row_whose_origin_is_spoilt_counts_as_a_new_one(sheet, read):
    sheet[2]["fillplan_origin"] = "[1, oops"
    assert read(sheet)[0] == [WRITTEN[2]]
