"""What a planner knows of demand, from the files to the published tables.

Weeks count from WEEK. Unless a test says otherwise, a product sells 100 jars in every week.
"""

import pytest

from tasks.common.weeks import add_weeks
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import column, plan, query

pytestmark = pytest.mark.usefixtures("solver", "no_documents")

WEEK = "2026-W20"
SETTINGS = """\
horizon_weeks = 8
tail_weeks = 0
frozen_weeks = 1
setup_cost = 0
smoothing_cost = 0
target_gap = 1
missing_forecast = "own"
backtest_weeks = 3
"""
COLUMNS = {
    "forecast": "quantity",
    "sales_history": "quantity",
    "events": "event,discount,factor",
    "customer_orders": "quantity,is_extra",
    "forecast_overrides": "quantity",
    "sales_overrides": "quantity",
}
PAST, COMING = range(-30, 0), range(30)


def week(index):
    return add_weeks(WEEK, index)


def steady(skus, weeks, jars=100):
    return {(sku, index): jars for sku in skus.split() for index in weeks}


def about(jars):
    """Our own forecast of one product borrows a little from the others."""
    return pytest.approx(jars, rel=0.1)


class Shop:
    def __init__(self, root, skus, **lives):
        """A life is (replaces, first_sale_week, last_sale_week)."""
        self.folder, self.out = root / "input", root / "out"
        self.folder.mkdir()
        products, stock = "sku,min_lot,replaces,first_sale_week,last_sale_week\n", "sku,quantity\n"
        for sku in skus.split():
            old, *ends = lives.get(sku, ("", None, None))
            products += f"{sku},1,{old},{','.join('' if w is None else week(w) for w in ends)}\n"
            stock += f"{sku},100\n"
        (self.folder / "products.csv").write_text(products)
        (self.folder / "inventory.csv").write_text(stock)
        (self.folder / "sites.csv").write_text("site,hours_per_week\nNorth,100\n")
        (self.folder / "fillplan.toml").write_text(SETTINGS)

    def write(self, **tables):
        """Each maps (sku, week) to the rest of its row, or to a list of such. None removes it."""
        for name, rows in tables.items():
            path = self.folder / f"{name}.csv"
            lines = [f"sku,week,{COLUMNS[name]}"]
            for (sku, index), rests in (rows or {}).items():
                rests = rests if isinstance(rests, list) else [rests]
                lines += [f"{sku},{week(index)},{rest}" for rest in rests]
            path.write_text("\n".join(lines)) if rows else path.unlink()
        return self

    def plan(self, first=0, **settings):
        with remembered_checks():
            self.run_id = plan(self.folder, self.out, week(first), **settings).run_id
        return self

    def trial(self, command, *options):
        options += ("--out", self.out, f"--week={WEEK}", "--direct")
        with remembered_checks():
            done = invoke(command, self.folder, *options)
        assert done.exit_code == 0, done.output

    def backtest(self):
        self.trial("backtest", "--methods=auto")
        figures = "demand, jars_filled, lost_sales, inventory_value"
        return query(self.out, f"select {figures} from latest_backtest_weeks order by week")

    def weekly(self, sku, what="quantity", table="demand_forecast"):
        sql = f"select {what} from latest_{table} where sku = ? order by week"
        return [row if len(row) > 1 else row[0] for row in query(self.out, sql, sku)]

    def corrections(self, sku):
        return self.weekly(sku, "week, sold, counted, reason", "sales_corrections")

    def findings(self, check):
        sql = "select message from latest_validation_findings where check_name = ?"
        return column(self.out, sql, check)


PROMOTED = (-25, -17, -9)
EVERYTHING = {
    "events": {("all", at): "fair,,2" for at in (1, 2, 3, 4, 5)} | {("all", 6): "closed,,0"},
    "forecast_overrides": {("all", at): 150 for at in (2, 3, 4, 5)},
    "customer_orders": {
        ("all", 3): "120,false",
        ("all", 4): ["100,false", "70,false"],
        ("all", 5): ["170,false", "40,true"],
        ("all", 6): "30,false",
        ("all", 7): "40,true",
        ("ordinary", 4): "100,false",
        ("extra", 4): "500,true",
    }
    | steady("booked", COMING, "100,false"),
}
SKUS = "all plain ordinary extra booked"


@pytest.fixture(scope="module")
def without_sales(tmp_path_factory):
    shop = Shop(tmp_path_factory.mktemp("without_sales"), SKUS)
    return shop.write(forecast=steady(SKUS, COMING), **EVERYTHING).plan()


@pytest.fixture(scope="module")
def with_sales(tmp_path_factory):
    """The products with orders have sales that vary alike, and two have doubled in promotions."""
    shop = Shop(tmp_path_factory.mktemp("with_sales"), f"{SKUS} given own odd overruled")
    sales = steady("all given own odd overruled", PAST) | steady("given own", PROMOTED, 200)
    for sku in ("plain", "ordinary", "extra", "booked"):
        sales |= {(sku, at): 70 + at * 37 % 61 for at in PAST}
    events = steady("given own", (*PROMOTED, 2), "promotion,,")
    events |= steady("given own", [6], "promotion,,3") | EVERYTHING["events"]
    return shop.write(
        forecast=steady(f"{SKUS} given", COMING),
        sales_history=sales | steady("odd overruled", [-2], 900),
        sales_overrides={("overruled", -2): 900},
        **EVERYTHING | {"events": events},
    ).plan()


@pytest.mark.parametrize("name", ["without_sales", "with_sales"])
def test_the_parts_of_demand_build_on_each_other(request, name):
    shop = request.getfixturevalue(name)

    assert shop.weekly("all", "base, events, override, orders, quantity, ordered") == [
        (100, 0, 0, 0, 100, 0),
        (100, 100, 0, 0, 200, 0),
        (100, 100, -50, 0, 150, 0),
        (100, 100, -50, 0, 150, 120),
        (100, 100, -50, 20, 170, 170),
        (100, 100, -50, 60, 210, 210),
        (100, -100, 0, 30, 30, 30),
        (100, 0, 0, 40, 140, 40),
    ]
    differs = "quantity is distinct from base + events + override + orders or quantity <> demand"
    both = "demand_forecast join inventory_projection using (sku, week)"
    assert query(shop.out, f"from {both} where {differs}") == []


def test_a_given_forecast_takes_a_factor_but_no_learnt_lift(with_sales):
    assert with_sales.weekly("given") == [100, 100, 100, 100, 100, 100, 300, 100]
    assert with_sales.weekly("own") == about([100, 100, 200, 100, 100, 100, 300, 100])
    assert with_sales.weekly("own", "source, event_names")[2] == ("own", "promotion")
    assert with_sales.corrections("own") == []


def buffers(shop, sku):
    return shop.weekly(sku, "buffer_target", "inventory_projection")


def test_buffer_weeks_leave_out_what_is_ordered(without_sales):
    assert buffers(without_sales, "plain") == buffers(without_sales, "extra") == [100] * 8
    assert buffers(without_sales, "ordinary") == [100, 100, 100, 0, 100, 100, 100, 100]
    assert buffers(without_sales, "booked") == [0] * 8


def test_learnt_buffers_leave_out_what_is_ordered(with_sales):
    plain = buffers(with_sales, "plain")

    assert min(plain) > 10
    assert buffers(with_sales, "extra") == pytest.approx(plain, abs=2)
    assert sum(buffers(with_sales, "ordinary")) < sum(plain)
    assert buffers(with_sales, "booked") == [0] * 8


def test_a_sales_override_overrules_a_one_off(with_sales):
    assert with_sales.corrections("odd") == [(week(-2), 900, 100, "one_off")]
    assert with_sales.corrections("overruled") == [(week(-2), 900, 900, "override")]
    assert with_sales.weekly("odd") == about([100] * 8)
    assert min(with_sales.weekly("overruled")) > 110


def assert_replays(shop):
    done = invoke("replay", shop.run_id, "--out", shop.out)
    assert done.exit_code == 0, done.output


def test_a_replay_needs_no_input(with_sales):
    with_sales.folder.rename(with_sales.folder.with_name("gone"))
    assert_replays(with_sales)


def test_an_extra_order_is_not_learnt_once_sold_though_its_run_is_pruned(tmp_path):
    sales = steady("known unknown", range(-30, 4)) | steady("known unknown", [0], 140)
    shop = Shop(tmp_path, "known unknown")
    shop.write(sales_history=sales, customer_orders={("known", 0): "40,true"}).plan()
    first = shop.run_id
    shop.write(customer_orders=None)

    for later in (1, 2, 3):
        shop.plan(later, retention_runs=1)

        assert shop.corrections("known") == [(week(0), 140, 100, "extra_order")]
        assert shop.corrections("unknown") == []
        assert shop.weekly("known")[0] == pytest.approx(100, abs=1)
        assert shop.weekly("unknown")[0] > 101
    assert column(shop.out, "select run_id from meta.pruned_runs")[0] == first
    assert_replays(shop)


def test_a_chain_of_successors_takes_history_and_demand(tmp_path):
    lives = {}
    for kind in ("own", "given"):
        lives |= {f"{kind}1": ("", None, 1), f"{kind}2": (f"{kind}1", None, 4)}
        lives[f"{kind}3"] = (f"{kind}2", None, None)
    shop = Shop(tmp_path, " ".join(lives), **lives).write(
        sales_history=steady("own1 given1", PAST),
        forecast=steady("given1", COMING, 70),
        customer_orders=steady("own1 given1", [7], "25,true"),
    )

    shop.plan()

    for kind, jars in (("own", 100), ("given", 70)):
        assert shop.weekly(f"{kind}1") == [jars] * 2 + [0] * 6
        assert shop.weekly(f"{kind}2") == [0] * 2 + [jars] * 3 + [0] * 3
        assert shop.weekly(f"{kind}3") == [0] * 5 + [jars, jars, jars + 25]
        assert set(shop.weekly(f"{kind}3", "source")) == {kind}


@pytest.fixture(scope="module")
def after_the_change(tmp_path_factory):
    """Three successors that have been selling for five weeks."""
    lives = {f"new{n}": (f"old{n}", -5, None) for n in (1, 2, 3)}
    shop = Shop(tmp_path_factory.mktemp("after"), "old1 old2 old3 new1 new2 new3", **lives)
    sales = steady("old1 old2 old3", PAST[:-5]) | steady("new1 new2 new3", PAST[-5:])
    return shop.write(sales_history=sales, forecast=steady("old2 new3", COMING, 70)).plan()


@pytest.mark.parametrize(
    ("number", "jars"), [(1, 100), (2, 70), (3, 70)], ids=["own", "old code", "new code"]
)
def test_a_successor_that_sells_has_one_forecast(after_the_change, number, jars):
    assert after_the_change.weekly(f"old{number}") == [0] * 8
    assert after_the_change.weekly(f"new{number}") == [jars] * 8


def test_a_backtest_knows_only_what_the_run_of_each_week_knew(tmp_path):
    shop = Shop(tmp_path, "oats").write(sales_history=steady("oats", PAST) | {("oats", -1): 600})
    blind = shop.backtest()
    assert blind[-1][2] > 400

    shop.write(
        customer_orders={("oats", -1): "500,true", ("oats", 0): "900,true", ("oats", 1): "900,"},
        forecast_overrides={("oats", -1): 600, ("oats", 0): 700},
        events={("oats", 40): "fair,,5"},  # Nearer ones count as planned ahead.
    )
    assert shop.backtest() == blind

    shop.write(forecast_overrides=None).plan(-3)
    shop.write(customer_orders=None, events={("oats", -2): "closed,,0"})
    assert [lost for _, _, lost, _ in shop.backtest()] == [0, 0, 0]


def test_a_scenario_of_demand_leaves_orders_alone(tmp_path):
    orders = {("oats", 2): "500,true", ("oats", 3): "100,false"}
    shop = Shop(tmp_path, "oats").write(forecast=steady("oats", COMING), customer_orders=orders)
    file = tmp_path / "scenarios.toml"
    file.write_text('[[scenario]]\nname = "half"\ndemand = { factor = 0.5 }\n')

    shop.trial("scenarios", file)

    demand = "select demand from scenario_weeks where scenario = 'half' order by week"
    assert column(shop.out, demand) == [50, 50, 550, 100, 50, 50, 50, 50]


def test_a_season_seen_once_and_an_unknown_event_are_asked_about_until_answered(tmp_path):
    past = range(-70, 0)
    sales = steady("oats", past) | steady("eggs", past, 0) | steady("eggs", range(-50, -46))
    shop = Shop(tmp_path, "oats eggs").write(sales_history=sales, events={("oats", 3): "Fair,,"})

    shop.plan()

    [season], [event] = shop.findings("seasons_seen_twice"), shop.findings("events_have_lift")
    assert f"eggs (400 jars from {week(2)} on)" in season
    assert 'named "Fair"' in event
    assert shop.weekly("oats", "events") == shop.weekly("eggs") == [0] * 8

    shop.write(events={("oats", 3): "Fair,,2"}, forecast_overrides=steady("eggs", range(2, 6)))
    shop.plan()

    assert shop.findings("seasons_seen_twice") == shop.findings("events_have_lift") == []
    assert (shop.weekly("oats")[3], sum(shop.weekly("eggs"))) == (about(200), 400)
