import pytest


def stock(*quantities, separator=";"):
    rows = [f'P{n}{separator}"{quantity}"' for n, quantity in enumerate(quantities)]
    return "\n".join([f"sku{separator}quantity", *rows])


def weeks(*texts, header="week"):
    return f"sku;{header};quantity\n" + "".join(f"B;{text};1\n" for text in texts)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (stock("1.495", "1.200.000"), [1495, 1_200_000]),
        (stock("1,495", "12", separator=","), [1495, 12]),
        (stock("12.0", "3.000", "11.999999999999998"), [12, 3, 12]),
        (stock("-", "(4)"), [0, -4]),
    ],
)
def test_other_cells_decide_the_decimal_mark(read, content, values):
    table = read(content, "inventory")
    assert (table["quantity"], table.notes, table.faults) == (values, {}, [])


def test_other_columns_decide_it_too(read):
    table = read("sku;unit_cost;min_lot\nA;1,50;1.000\n", "products")
    assert (table["unit_cost", "min_lot"], table.notes) == ([(1.5, 1000)], {})


def test_a_comma_file_has_decimal_points_unless_they_look_like_thousands(read):
    assert read("sku,unit_cost\nA,1.495\n", "products")["unit_cost"] == [1.495]
    thirds = read("sku,week,quantity\nB,2026-W35,33.333\n")
    assert (thirds["quantity"], list(thirds.notes)) == ([33.333], ["decimal_mark_likely"])
    mixed = read("sku,week,quantity\nB,2026-W35,980\nB,2026-W36,1.495\n")
    assert list(mixed.notes) == ["decimal_mark_clear"]


def test_a_cell_with_the_other_mark_is_a_fault(read):
    table = read("sku;unit_cost\nA;1,5\nB;2,5\nC;3.5\n", "products")
    assert table["unit_cost"] == [1.5, 2.5, None]
    assert 'decimal mark ","' in table.faults[0]


def test_dates_that_read_both_ways_need_date_order(read):
    content = weeks("01/09/2026", "08/09/2026")
    assert read(content).notes["dates_clear"] == (
        'row 2, column "week": "01/09/2026" is either 2026-01-09 or 2026-09-01. '
        'Set date_order to "dmy" or "mdy" to decide.'
    )
    assert read(content, date_order="dmy")["week"] == ["2026-W36", "2026-W37"]
    assert read(weeks("09/01/2026", "09/15/2026"))["week"] == ["2026-W36", "2026-W38"]


def test_months_are_not_taken_for_weeks(read):
    assert "looks like a month" in read(weeks("2026-12", "2027-01")).notes["dates_clear"]
    assert read(weeks("2026-53", "2027-01"))["week"] == ["2026-W53", "2027-W01"]


def test_sundays_may_start_or_end_a_week(read):
    sundays = weeks("2026-08-30", "2026-09-06")
    assert read(sundays)["week"] == ["2026-W35", "2026-W36"]
    assert "sunday_starts_week" in read(sundays).notes["sundays_clear"]
    for table in (
        read(sundays, sunday_starts_week=True),
        read(sundays.replace("week", "Week starting")),
    ):
        assert (table["week"], table.notes) == (["2026-W36", "2026-W37"], {})


def test_a_week_needs_its_year(read):
    assert "add a year column" in read(weeks("35")).faults[0]


@pytest.mark.parametrize("header", ["2026-X36", "Week 36 (estimate)"])
def test_a_bad_week_in_a_wide_header_is_reported_once(read, header):
    table = read(f"sku,2026-W35,{header}\n0870,1,2\nB,n/a,2\n")
    assert table.notes["week_headers_readable"].startswith(f'column "{header}": its header is not')
    assert table.notes["empty_cells_clear"].startswith('row 3: cells such as "n/a"')
    assert not table.faults


def test_a_date_beside_the_week_tells_days_apart_only_if_it_is_in_that_week(read):
    content = "sku,week,date,quantity\nB,2026-W35,{},1\nB,2026-W35,2026-08-25,1\n"
    assert read(content.format("2026-08-24"))["period"] == ["2026-08-24", "2026-08-25"]
    assert read(content.format("2026-08-17"))["period"] == ["2026-W35", "2026-W35"]


@pytest.mark.parametrize("place", ["", "All warehouses"])
def test_a_subtotal_is_not_added_to_its_parts(read, place):
    table = read(f"sku,warehouse,quantity\nB,N,1\nB,S,2\nB,{place},3\n0870,,5\n", "inventory")
    assert table.notes["subtotals_marked"].startswith("row 4: ")


def test_closed_orders_are_left_out_unless_there_are_no_others(read):
    content = "name,item,due,status,quantity\nS1,B,2026-08-25,closed,1\nS2,B,2026-08-25,{},2\n"
    assert read(content.format("open"))["quantity"] == [2]
    history = read(content.format("closed"))
    assert (history["quantity"], list(history.notes)) == ([1, 2], ["orders_open"])


def test_words_for_true_false_and_empty(read):
    table = read(
        "sku,planned,category,max_lot\nA,Yes,a,N/A\nB,WAHR,NULL,-\nC,no,,\nD,0,,\nE,,,#N/A\n",
        "products",
    )
    assert table["sku", "category", "max_lot"] == [
        ("A", "A", None),
        ("B", None, None),
        ("E", None, None),
    ]
    assert not table.faults


@pytest.mark.parametrize(
    "text",
    ["Tree Nuts ; MILK", "en:milk,en:tree-nuts", "['milk', 'tree_nuts']", "milk|milk|tree  nuts|"],
)
def test_allergens_in_any_case_or_spacing(read, text):
    table = read(f'sku,allergens\nA,"{text}"\nB,None\n', "products")
    assert table["allergens"] == ["milk|tree nuts", None]


@pytest.mark.parametrize(
    ("column", "text", "fault"),
    [
        ("allergens", "#N/A", "is an error"),
        ("allergens", "yes", "does not say which"),
        ("planned", "maybe", "neither true nor false"),
        ("category", "Nuts", "is not one of A, B, C"),
        ("min_lot", "12.5", "is not a whole number"),
        ("unit_cost", "#DIV/0!", "is an error"),
    ],
)
def test_a_cell_that_cannot_be_read_is_a_fault(read, column, text, fault):
    [found] = read(f"sku,{column}\nA,{text}\n", "products").faults
    assert fault in found


def test_ticks_beside_empty_cells_are_ambiguous(read):
    assert "leaves open" in read("sku,planned\nA,x\nB,\n", "products").faults[0]
    assert read("sku,planned\nA,x\nB,no\n", "products")["sku"] == ["A"]


def test_a_large_file_reads_the_same_by_the_quick_way_and_the_careful_one(read):
    lines = "".join(f'"P{n}";2026-W35;"{n},{n % 97}"\n' for n in range(25_000))
    quick = read(f"sku;week;quantity\n{lines}")
    careful = read(f"A title\nsku;week;quantity\n{lines}")
    expected = [(f"P{n}", float(f"{n}.{n % 97}")) for n in range(25_000)]
    assert quick["sku", "quantity"] == careful["sku", "quantity"] == expected


def test_a_barcode_that_a_spreadsheet_rounded_is_a_fault(read):
    assert "has rounded" in read("sku\n8.71E+12\n", "products").faults[0]


def test_dates_with_points_have_the_day_first_unless_one_cannot(read):
    table = read(weeks("07.09.2026"))
    assert (table["week"], table.notes) == (["2026-W37"], {})
    assert read(weeks("09.07.2026", "09.14.2026"))["week"] == ["2026-W37", "2026-W38"]


def test_jars_that_read_both_ways_are_one_finding(read):
    table = read(stock("1.200", "15.400", "35"), "inventory")
    assert (list(table.notes), table.faults) == (["decimal_mark_clear"], [])
    whole = read(stock("12.000", separator=","), "inventory")
    assert (whole["quantity"], list(whole.notes)) == ([12], ["decimal_mark_likely"])


@pytest.mark.parametrize(
    "content",
    [
        "sku,Milk,Contains gluten,Peanuts\nA,x,yes,\nB,,no,0\n",
        "sku,Allergen 1,Allergen 2\nA,milk,Gluten\nB,none,\n",
        "sku,allergens,gluten\nA,milk,1\nB,,0\n",
    ],
)
def test_allergens_may_be_spread_over_columns(read, content):
    table = read(content, "products")
    assert (table["allergens"], table.notes) == (["gluten|milk", None], {})


def test_a_failed_look_up_in_one_of_several_allergen_columns_is_a_fault(read):
    assert "is an error" in read("sku,allergen 1,allergen 2\nA,milk,#N/A\n", "products").faults[0]


@pytest.mark.parametrize("cell", ["traces", "#N/A"])
def test_a_column_for_one_allergen_that_is_no_flag_is_not_passed_over(read, cell):
    table = read(f"sku,peanuts\nA,x\nB,{cell}\n", "products")
    assert table.notes["headers_known"].startswith('column "peanuts" is not read.')
