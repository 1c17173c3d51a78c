import pytest

from fillplan_base.errors import InputRejected
from tasks.trials.variants import variant_settings
from tests.support.inputs import assert_lines

AIMS = "select service_level, buffer_aim from staging.products order by sku"


@pytest.mark.parametrize(
    ("cells", "settings", "aims"),
    [
        (",", {}, [(None, "default"), (None, "default")]),
        ("97%,", {}, [(0.97, "service_level"), (None, "default")]),
        (",4", {}, [(None, "least_cost"), (None, "default")]),
        ("0.5,4", {"stockout_cost": 10_000}, [(0.5, "service_level"), (None, "least_cost")]),
        ("99.99%,", {"service_level": "0.9"}, [(0.9999, "service_level"), (0.9, "service_level")]),
    ],
)
def test_what_each_buffer_aims_at(given, cells, settings, aims):
    given.write(products=f"sku,service_level,stockout_cost\n0870,{cells}\nB,,\n").set(**settings)
    assert given.extract().query(AIMS) == aims


def test_a_stockout_cost_in_the_file_counts_even_at_its_default(given):
    (given.folder / "fillplan.toml").write_text("stockout_cost = 10000")
    assert given.extract().query(AIMS) == [(None, "least_cost")] * 2


@pytest.mark.parametrize("own", [{"setup_cost": 1}, {"stockout_cost": 1}])
def test_a_scenario_gives_a_stockout_cost_only_if_it_names_one(given, own):
    varied = variant_settings(given.extract().settings, given.folder, {}, own)
    assert ("stockout_cost" in varied.model_fields_set) == ("stockout_cost" in own)


@pytest.mark.parametrize("level", [97, "97", "97%", 1, 0.3, True])
def test_a_setting_that_is_no_share_is_refused(given, level):
    with pytest.raises(InputRejected, match=r"service_level: .*Write 0\.97 for 97%"):
        given.set(service_level=level).extract()


def test_a_cell_in_percent_needs_no_sign(given):
    given.write(products="sku,Service level\n0870,97\nB,99.5\n").validate()
    assert given.query("select service_level from staging.products") == [(0.97,), (0.995,)]


def test_a_cell_that_is_no_share_is_refused(given):
    place = 'products.csv, row {}, column "Service level": '
    assert_lines(
        given.write(products="sku,Service level\n0870,100\nB,0.2\n").faults(),
        place.format(2) + '"100" is above the limit of 0.9999. It is a share of demand: write 0.97',
        place.format(3) + '"0.2" is below 0.5.',
    )


def test_it_does_nothing_without_sales(given):
    given.set(service_level=0.97)
    assert_lines(given.warnings(), "products.csv: the service_level of 2 product(s)")
    assert given.write(sales_history="sku,week,quantity\nB,2026-W34,5\n").warnings() == []


@pytest.mark.parametrize(("sold", "is_doubted"), [(4, False), (42, True), (0, True)])
def test_sales_in_another_unit_than_the_forecast_get_a_warning(given, sold, is_doubted):
    rows = "".join(f"B,2026-W{week},{sold}\n" for week in range(27, 35))
    found = given.write(sales_history="sku,week,quantity\n" + rows).warnings()
    start = f"sales_history.csv: the last weeks sold {sold} jars a week, but the forecast is 4."
    assert_lines(found, *[start] * is_doubted)
