"""The numbers in the sheet Fills, when the workbook is given back and then left in the folder."""

import openpyxl

from tests.support.remembered_checks import remembered_checks
from tests.support.weekly_plant import W, WeeklyPlant


def test_a_number_follows_its_edited_row_and_is_never_overdue(tmp_path, solver):
    plant = WeeklyPlant(tmp_path)
    with remembered_checks():
        plant.run()
        numbers = plant.fills()
        book = openpyxl.load_workbook(plant.out / "latest/plan.xlsx")
        header, *fills = book["Fills"].iter_rows()
        assert header[-1].value == "order_id"
        assert {(row[0].value, W.index(row[2].value)): row[-1].value for row in fills} == numbers
        # The two fills of A swap, so that nearness in time would hand out the other numbers.
        first, _, second, *_ = fills
        first[2].value, second[2].value = W[3], W[2]
        book["Fills"].append([W[6] if cell.column == 3 else cell.value for cell in fills[3]])
        book.save(plant.input / "firm_orders.xlsx")

        plant.run()
        assert (plant.fills()["A", 3], plant.fills()["A", 2]) == (numbers["A", 1], numbers["A", 4])
        assert plant.fills()["B", 6] != numbers["B", 5]  # a copy of that row

        summary = plant.write(fills_done=f"sku,week,quantity\nA,{W[2]},300\n").run(3, (200, 200))
    assert "orders_on_time" not in summary.warnings
    assert plant.actions(where="kind = 'make_up'") == []
    assert plant.fills()["A", 3] == numbers["A", 1]
    last_week = openpyxl.load_workbook(plant.out / "latest/plan.xlsx")["Last week"]
    assert {row[1]: row[10:13] for row in last_week.iter_rows(min_row=2, values_only=True)} == {
        "A": (numbers["A", 4], 300, "reported"),
        "B": (numbers["B", 2], None, "inferred"),
    }
