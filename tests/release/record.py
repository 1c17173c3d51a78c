"""In a checkout of a released commit, `python -m tests.release.record` records that release.

It adds the version to versions.txt, after which a test fails until pyproject.toml has a higher one.
It adds the release's lines to interface.txt. For a new format it also writes format-N.tar.xz: an
input, and the output folder after three weekly runs, a rejected one and a trial of each kind.
"""

import contextlib
import random
import subprocess
import tarfile
import tempfile
import tomllib
from pathlib import Path

from packaging.version import Version

from tasks.common.weeks import add_weeks
from tasks.store import schema
from tests.release.interface import interface
from tests.support.checkout import ROOT
from tests.support.commands import invoke
from tests.support.small_grocer import WEEKLY_DEMAND, write_small_grocer

HERE = Path(__file__).parent
RELEASED = HERE / "interface.txt"
VERSIONS = HERE / "versions.txt"  # a line for each release: its version and its commit
STORES = sorted(HERE.glob("format-*.tar.xz"))
_FURTHER_TABLES = {
    "calendar": "site,week,hours\nNorth,2027-W04,6\n",
    "fill_rates": "sku,site,jars_per_hour\n870,South,400\n",
    "changeovers": "from_sku,to_sku,hours,site\n,nuts,0.7,\n",
    "components": "component,stock,lead_time_weeks,min_order\nlid,500,1,1000\n",
    "bill_of_materials": "sku,component,per_jar\n0870,lid,1\n870,lid,1\nnuts,lid,1\n",
    "component_receipts": "component,week,quantity\nlid,2027-W02,200\n",
    "sites": "site,hours_per_week,excluded_allergens,"
    "min_hours_per_week,extra_hours,extra_hour_cost\nNorth,20,,1,5,3\nSouth,10,nuts,1,,\n",
    "inventory": "sku,quantity,best_before\n0870,300,\n870,180,\nnuts,60,\n870,400,2027-01-24\n",
}


def _histories():
    """Sixty weeks that vary around the forecast, and the forecasts of the last twenty."""
    rng, weeks = random.Random(0), [add_weeks("2027-W01", -ago) for ago in range(60, 0, -1)]
    sales, forecasts = ["sku,week,quantity"], ["sku,made_in,week,quantity"]
    for sku, usual in WEEKLY_DEMAND.items():
        sales += [f"{sku},{week},{usual + rng.randint(-20, 20)}" for week in weeks]
        forecasts += [
            f"{sku},{made_in},{add_weeks(made_in, ahead)},{usual}"
            for made_in in weeks[-20:]
            for ahead in range(3)
        ]
    return {"sales_history": "\n".join(sales), "forecast_history": "\n".join(forecasts)}


def new_version():
    """The version in pyproject.toml. Runs store it, and `replay` tells releases apart by it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    last = max(Version(line.split()[0]) for line in VERSIONS.read_text().splitlines())
    assert Version(project["version"]) > last, f"{last} is released. Raise it in pyproject.toml."
    return project["version"]


def record_version(commit):
    VERSIONS.write_text(f"{VERSIONS.read_text()}{new_version()} {commit}\n")


def record_interface():
    earlier = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    lines = dict.fromkeys([*earlier, *interface()])
    RELEASED.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def record_store(archive):
    grocer = write_small_grocer(Path("input"))
    for name, text in (_FURTHER_TABLES | _histories()).items():
        (grocer / f"{name}.csv").write_text(text)
    with (grocer / "fillplan.toml").open("a") as settings:
        settings.write("max_stock = 450\ncomponents_limit_fills = true\n")
    (grocer / "what-if.toml").write_text('scenario = [{ name = "more", demand = { factor = 2 } }]')
    for status, *command in [
        (0, "run", grocer, "--week=2026-W52"),
        (0, "run", grocer, "--week=2026-W53", "--set=stability_cost=1"),
        (2, "run", grocer, "--week=2027-W01", "--set=critical_checks=frozen_weeks"),
        (0, "run", grocer, "--week=2027-W01"),
        (0, "compare", grocer, "--week=2027-W01", "--methods=auto,woi+grasp"),
        (0, "scenarios", grocer, grocer / "what-if.toml", "--week=2027-W01"),
        (0, "backtest", grocer, "--week=2027-W01", "--set=backtest_weeks=3"),
    ]:
        result = invoke(*command, "--direct", "--out=out")
        assert result.exit_code == status, result.output
    with tarfile.open(archive, "w:xz", preset=9) as tar:
        for folder in ("input", "out"):
            # A page is mostly its chart library, and `fillplan report` writes it from the store.
            tar.add(folder, filter=lambda entry: None if entry.name.endswith(".html") else entry)


def unpacked(archive, scratch):
    """The input and the output folder of a recorded store."""
    with tarfile.open(archive) as tar:
        tar.extractall(scratch / "released", filter="data")
    return scratch / "released" / "input", scratch / "released" / "out"


if __name__ == "__main__":
    head = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, text=True)
    new_version()  # checked first, and recorded last, so that a failed attempt can be repeated
    record_interface()
    archive = HERE / f"format-{schema.current_format()}.tar.xz"
    if not archive.exists():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            record_store(archive)
    record_version(head.strip())
