"""The named cases. As a command, it writes one as an input folder.

python -m benchmarks.cases NAME FOLDER [--seed N]
"""

import argparse
import random
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import public
from benchmarks.generating import (
    FIRST_WEEK,
    Demand,
    add_kits,
    grocer_tables,
    growing_demand,
    with_plant,
    write_input,
)
from fillplan.commands.options import overrides_from
from models.core import Problem
from tasks import inputs
from tasks.example.folder import write_example
from tasks.inputs.settings_file import load_settings
from tasks.settings import Settings


@dataclass(frozen=True)
class Grocer:
    products: int
    load: float
    settings: Mapping[str, object] = field(default_factory=dict)  # those that are not the default
    weeks: int = 30
    rich: bool = True
    volume: int = 1
    plant: bool = False
    kits: int = 0
    demand: Callable[[random.Random, int, int], Demand] = growing_demand


_PLAIN = {"tail_weeks": 0, "frozen_weeks": 0}  # as in the thesis; a plain grocer has no firm orders
GROCERS = {
    "10": Grocer(10, 0.5),
    "25": Grocer(25, 0.6),
    "60": Grocer(60, 0.6),
    "140": Grocer(140, 0.7),
    "397": Grocer(397, 0.6),
    "1500": Grocer(1500, 0.6),
    "year": Grocer(397, 0.6, weeks=52),
    "short-runs": Grocer(397, 0.5, {"setup_cost": 20}),
    "cheap-stockouts": Grocer(
        397, 0.8, {"stockout_cost": 5, "buffer_cost": 0.5, "smoothing_cost": 0.5}
    ),
    "strict-cleaning": Grocer(397, 0.7, {"allergen_rule": "any_difference"}),
    "tight": Grocer(397, 0.9),
    "tight-60": Grocer(60, 0.9),
    "busy": Grocer(397, 0.85),
    "plant": Grocer(397, 0.85, plant=True),
    "no-release": Grocer(397, 0.7, plant=True),
    "release": Grocer(397, 0.7, {"release_weeks": 1}, plant=True),
    "no-kits": Grocer(400, 0.7),
    "kits": Grocer(400, 0.7, kits=40),
    "plain": Grocer(397, 0.8, _PLAIN, rich=False),
    "plain-3970": Grocer(3970, 0.8, _PLAIN, rich=False),
    "plain-overloaded": Grocer(397, 1.5, _PLAIN, rich=False),
    "plain-volume": Grocer(397, 0.8, _PLAIN | {"setup_cost": 200_000}, rich=False, volume=1000),
    "thesis-20": Grocer(20, 0.3, _PLAIN, weeks=15, rich=False),
    "thesis-50": Grocer(50, 0.3, _PLAIN, weeks=15, rich=False),
    "sales": Grocer(397, 0.8, demand=lambda _, *size: public.real_demand(*size)),
}
NAMES = ("example", *GROCERS, *public.BEST_KNOWN)


def write_case(name: str, folder: Path, seed: int = 1) -> None:
    if name == "example":
        write_example(folder, FIRST_WEEK, history=False)
    elif case := GROCERS.get(name):
        rng = random.Random(seed)
        demand = case.demand(rng, case.products, case.weeks)
        tables = grocer_tables(demand, rng, case.load, case.rich, case.volume)
        limits = with_plant(tables, rng) if case.plant else {}
        if case.kits:
            add_kits(tables, rng, case.kits)
        write_input(folder, {"horizon_weeks": case.weeks, **limits, **case.settings}, **tables)
    elif name.lower().endswith((".dat", ".txt", ".atsp")):
        public.write_instance(public.find(name), folder)
    else:
        raise SystemExit(f"{name} is no case and no folder. The cases are {', '.join(NAMES)}.")


def load(name: str, assignments: Sequence[str] = (), seed: int = 1) -> tuple[Problem, Settings]:
    """A named case, or else the input folder of that name. `assignments` are KEY=VALUE."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, work_db = Path(name), Path(scratch, "work.duckdb")
        if name in NAMES or not folder.is_dir():
            write_case(name, folder := Path(scratch, "input"), seed)
        settings = load_settings(folder, overrides_from(list(assignments)), FIRST_WEEK)
        inputs.extract(folder, work_db, settings)
        return inputs.load_problem(work_db, settings), settings


def parser_for(about: str | None, cases: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("names", nargs="*", default=cases, help="cases, or input folders")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    return parser


if __name__ == "__main__":
    command = argparse.ArgumentParser(description=__doc__, epilog=f"Cases: {', '.join(NAMES)}")
    command.add_argument("name")
    command.add_argument("folder", type=Path)
    command.add_argument("--seed", type=int, default=1)
    write_case(**vars(command.parse_args()))
