import pytest

from tasks.runs.replay import KeptInput
from tasks.store.folder import OutputFolder
from tests.support.inputs import assert_lines
from tests.support.small_grocer import plan

HEADER = "sku,made_in,week,quantity\n"
STAGED = "from staging.forecast_history"


@pytest.fixture
def given(given):
    return given.write(sales_history="sku,week,quantity\nB,2026-W34,5\n")


def reasons(given):
    return [why for (why,) in given.query("select left_out from raw.forecast_history")]


def test_days_and_warehouses_are_summed_and_fractions_kept(given):
    given.write(
        forecast_history="Item Code,Snapshot Date,Forecast Date,Warehouse,Forecast\n"
        "B,2026-08-10,2026-08-17,N,0.1\nB,2026-08-10,2026-08-18,N,0.2\n"
        "B,2026-08-10,2026-08-18,S,1\nB,2026-08-17,2026-08-17,N,4\n0870,2026-08-17,2026-08-31,N,2.5\n"
    )
    assert given.warnings() == []
    assert given.query(STAGED) == [
        ("0870", "2026-W34", "2026-W36", 2.5),
        ("B", "2026-W33", "2026-W34", 1.3),
        ("B", "2026-W34", "2026-W34", 4),
    ]


def test_a_column_per_week(given):
    given.write(
        forecast_history="sku,made in,2026-W33,2026-W34\nB,2026-W33,1,2\nB,2026-W34,,3\n"
    ).extract()
    assert given.query(STAGED) == [
        ("B", "2026-W33", "2026-W33", 1),
        ("B", "2026-W33", "2026-W34", 2),
        ("B", "2026-W34", "2026-W34", 3),
    ]


def test_rows_that_do_not_count_are_left_out_with_a_reason(given):
    given.write(
        products="sku,unit_cost,planned\n0870,1,true\nB,2,true\nC,3,false\n",
        forecast_history=HEADER + "B,2026-W34,2026-W34,1\nB,2026-W35,2026-W35,x\n"
        "B,2026-W34,2026-W33,-3\nC,2026-W34,2026-W34,4\ngone,2026-W20,2026-W40,5\n",
    )
    assert given.warnings() == []
    assert reasons(given) == [None, "made too late", "hindsight", "not planned", "discontinued"]
    assert given.query(STAGED) == [("B", "2026-W34", "2026-W34", 1)]


@pytest.mark.parametrize(
    ("later", "earlier"), [("2026-08-19", "2026-08-17"), ("2026-08-17 15:00", "2026-08-17 09:00")]
)
def test_of_two_snapshots_in_a_week_the_later_counts(given, later, earlier):
    given.write(
        forecast_history=f"{HEADER}B,{later},2026-W35,9\nB,{earlier},2026-W35,5\n"
        f"0870,{earlier},2026-W35,2\n"
    )
    assert_lines(given.notes(), "forecast_history.csv, row 3: left out as replaced by a forecast")
    assert given.query(STAGED) == [
        ("0870", "2026-W34", "2026-W35", 2),
        ("B", "2026-W34", "2026-W35", 9),
    ]


def test_days_that_are_stamped_seconds_apart_are_one_snapshot(given):
    rows = "B,2026-08-17 09:00:01,2026-08-24,1\nB,2026-08-17 09:00:02,2026-08-25,2\n"
    given.write(forecast_history=HEADER + rows).extract()
    assert given.query(STAGED) == [("B", "2026-W34", "2026-W35", 3)]


def test_faults_name_their_place(given):
    given.write(
        forecast_history=HEADER + "B,2026-W34,2026-W35,1\nB,2026-W34,2026-W35,2\n"
        "B,soon,2026-W35,1\nB,,2026-W36,1\n"
    )
    assert_lines(
        given.faults(),
        'forecast_history.csv, row 5, column "made_in": the cell has no value',
        'forecast_history.csv, row 4, column "made_in": "soon" is not',
        'forecast_history.csv, rows 2, 3: sku "B" with made_in "2026-W34" with week "2026-W35" is',
    )


def test_the_year_of_the_week_is_not_lent_to_made_in(given):
    given.write(forecast_history="sku,made_in,year,week,quantity\nB,52,2026,1,5\n")
    assert_lines(given.faults(), 'forecast_history.csv, row 2, column "made_in": "52"')


def test_snapshots_on_sundays_may_be_of_either_week(given):
    given.write(forecast_history="sku,made_in,week start,quantity\nB,2026-08-09,2026-08-16,5\n")
    assert_lines(given.notes(), 'forecast_history.csv, row 2, column "made_in": "2026-08-09" is a')
    assert given.set(sunday_starts_week=True).notes() == []
    assert given.query(STAGED) == [("B", "2026-W33", "2026-W34", 5)]


def test_months_are_refused(given):
    rows = "".join(f"B,2026-W18,2026-0{month}-01,30\n" for month in (5, 6, 7))
    assert_lines(
        given.write(forecast_history=HEADER + rows).faults(),
        'forecast_history.csv, row 2, column "week": "2026-05-01" and the other dates are a month',
    )


def test_it_is_unused_without_sales(given):
    given.write(sales_history=None, forecast_history=HEADER + "B,2026-W34,2026-W34,1\n")
    assert_lines(given.warnings(), "forecast_history.csv: it is not used")


@pytest.mark.parametrize("name", ["forecast history", "Forecast_History 2026", "forecast.history"])
@pytest.mark.parametrize("forecast", ["Forecast 2026-08-21", None])
def test_its_file_is_not_taken_for_the_forecast_nor_the_reverse(given, name, forecast):
    text = (given.folder / "forecast.csv").read_text()
    given.write(forecast=None, **{name: HEADER + "B,2026-W34,2026-W34,1\n"})
    given.write(**{forecast: text} if forecast else {})
    assert given.notes() == []
    sources = dict(given.query("select table_name, source from staging.sources"))
    assert sources["forecast_history"] == f"{name}.csv"
    assert sources.get("forecast") == (forecast and f"{forecast}.csv")


@pytest.mark.slow
def test_a_replay_gets_it_back_with_the_aims_of_the_buffers(given, tmp_path):
    given.write(forecast_history=HEADER + "B,2026-W34,2026-W34,1.5\n")
    run = plan(given.folder, tmp_path / "out", "2026-W35", lot_sizing="woi", service_level=0.97)

    KeptInput(OutputFolder(tmp_path / "out"), run.run_id).restore(given.db)

    assert given.query(STAGED) == [("B", "2026-W34", "2026-W34", 1.5)]
    aims = given.query("select service_level, buffer_aim from staging.products")
    assert aims == [(0.97, "service_level")] * 2
