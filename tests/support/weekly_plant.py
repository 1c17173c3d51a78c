"""A plant whose plans can be worked out by hand, to run week after week."""

from tasks.common.weeks import add_weeks
from tests.support.small_grocer import plan, query

FIRST = "2026-W35"
W = [add_weeks(FIRST, week) for week in range(40)]
# Each sells 100 a week and has lots of exactly 300. With no buffer, a fill comes as stock runs out.
FILES = {
    "products.csv": "sku,min_lot,max_lot,jars_per_hour,unit_cost\nA,300,300,20,2\nB,300,300,20,5\n",
    "forecast.csv": "sku,week,quantity\n" + "".join(f"{s},{w},100\n" for s in "AB" for w in W),
    "sites.csv": "site,hours_per_week\nNorth,40\n",
    "fillplan.toml": """\
horizon_weeks = 8
tail_weeks = 2
frozen_weeks = 1
buffer_weeks = 0
smoothing_cost = 0
setup_cost = 2
target_gap = 0.001
firm_orders_mode = "add"
""",
}


class WeeklyPlant:
    """With the first stock, A is filled in W[1], W[4] and W[7], and B in W[2], W[5] and W[8]."""

    def __init__(self, root):
        self.input, self.out = root / "plant", root / "out"
        self.input.mkdir(parents=True)
        for name, text in FILES.items():
            (self.input / name).write_text(text)

    def write(self, **tables):
        """None removes a table."""
        for name, text in tables.items():
            path = self.input / f"{name}.csv"
            path.unlink() if text is None else path.write_text(text, encoding="utf-8")
        return self

    def run(self, week=0, stock=(100, 200), **settings):
        self.write(inventory="sku,quantity\nA,{}\nB,{}\n".format(*stock))
        return plan(self.input, self.out, W[week], **settings)

    def query(self, sql, *parameters):
        return query(self.out, sql, *parameters)

    def fills(self):
        """The current plan's numbers, by product and week."""
        rows = self.query("select sku, week, order_id from latest_production_plan")
        return {(sku, W.index(week)): number for sku, week, number in rows}

    def actions(self, columns="kind, order_id, quantity", where="true"):
        return self.query(f"select {columns} from latest_actions where {where} order by rank")
