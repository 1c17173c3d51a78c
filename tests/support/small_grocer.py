"""An input that solves in a moment, and ways to look at what is published from it."""

import hashlib

import duckdb

from fillplan import launching
from tasks.common.weeks import add_weeks

WEEKLY_DEMAND = {"0870": 100, "870": 60, "nuts": 40}
FILES = {
    "products.csv": """\
sku,name,min_lot,jars_per_hour,unit_cost,allergens
0870,Oats,100,100,2,gluten
870,Rice,100,100,1,
nuts,<b>Nuts</b> | 'n' [bolts](x),100,50,5,nuts
""",
    "inventory.csv": "sku,quantity\n0870,300\n870,180\nnuts,60\n",
    "sites.csv": "site,hours_per_week,excluded_allergens\nNorth,20,\nSouth,10,nuts\n",
    "fillplan.toml": "horizon_weeks = 6\ntail_weeks = 2\nsetup_cost = 2\n",
}


def write_small_grocer(folder, first_week="2026-W50"):
    folder.mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    rows = [
        f"{sku},{add_weeks(first_week, week)},{jars}\n"
        for sku, jars in WEEKLY_DEMAND.items()
        for week in range(20)
    ]
    (folder / "forecast.csv").write_text("sku,week,quantity\n" + "".join(rows))
    return folder


def plan(grocer, out, week, **settings):
    """As `fillplan.run`, but in this process, which has the solver and the test's patches."""
    return launching.plan(grocer, out, week, settings, direct=True)


def query(out, sql, *parameters):
    """Ask the published file, as a BI tool would."""
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db:
        return db.execute(sql, parameters).fetchall()


def column(out, sql, *parameters):
    return [value for (value,) in query(out, sql, *parameters)]


def outcomes(out):
    return query(out, "select status, first_week from runs order by started_at")


def fingerprint(folder):
    """The contents of every file, to show that nothing has changed."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "lock")
    return {path.relative_to(folder): hashlib.sha256(path.read_bytes()).digest() for path in files}


def weeks_shown(out):
    """The first week of the plan in the database and in the mirror, each of which must be whole."""
    weeks = []
    with duckdb.connect(out / "fillplan.duckdb", read_only=True) as db:
        names = db.sql("select table_name from duckdb_tables() where schema_name = 'main'")
        names = [name for (name,) in names.fetchall()]
        for source in ("latest_{}", f"'{out}/latest/{{}}.parquet'"):
            [(run_id, week)] = db.sql(
                f"select run_id, first_week from {source.format('runs')}"
            ).fetchall()
            each = (f"select '{name}', run_id from {source.format(name)}" for name in names)
            shown = db.execute(" union ".join(each)).fetchall()
            assert [name for name, its_run in shown if its_run != run_id] == []
            assert len(db.sql(f"from {source.format('inventory_projection')}")) == 3 * 6
            weeks.append(week)
    return tuple(weeks)
