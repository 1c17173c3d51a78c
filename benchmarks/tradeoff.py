"""What `service_tradeoff` estimates for other service levels, against runs at those levels.

DATA=FOLDER python -m benchmarks.tradeoff [NAME ...] [--base LEVEL] [--levels LEVEL ...]

A name is example, grocer, tight, vn2 or blind, or an input folder with a sales history.
"""

import tempfile
from pathlib import Path

import duckdb

from benchmarks import markets
from benchmarks.cases import parser_for
from benchmarks.games import GAMES, HISTORY_WEEKS
from benchmarks.generating import FIRST_WEEK, week, write_input
from benchmarks.markets import Market
from fillplan.commands.options import overrides_from
from fillplan.launching import plan
from tasks.example.folder import write_example
from tasks.runtime.solver_process import solver_process

_TERMS = "sku", "jars_per_hour", "unit_cost", "min_lot", "holding_cost", "setup_cost", "setup_hours"
_COLUMNS = (
    "case | level | more inventory value, estimated | run | expected service, estimated | run"
)


def write_market(market: Market, folder: Path, hours: float = 1) -> None:
    """Its first week, with the sales before it, no forecast, and that share of its `hours`."""
    problem, now = market.problem, market.weeks.start
    products, skus = problem.products, problem.per_product("sku")
    write_input(
        folder,
        {"horizon_weeks": problem.weeks - problem.tail_weeks, "tail_weeks": problem.tail_weeks}
        | ({} if problem.smoothing_cost else {"smoothing_cost": 0}),
        products=[{term: getattr(product, term) for term in _TERMS} for product in products],
        sites=[{"site": s.name, "hours_per_week": hours * s.hours[0]} for s in problem.sites],
        inventory=[
            {"sku": s, "quantity": jars} for s, jars in zip(skus, market.stock, strict=True)
        ],
        firm_orders=[
            {"sku": sku, "week": week(index), "quantity": jars}
            for index, fills in enumerate(market.on_their_way)
            for sku, jars in zip(skus, fills, strict=True)
        ],
        sales_history=[
            {"sku": sku, "week": week(past - now), "quantity": sold[past], "in_stock": had[past]}
            for sku, sold, had in zip(skus, market.sales, market.in_stock, strict=True)
            for past in range(max(0, now - HISTORY_WEEKS), now)
        ],
    )


def input_of(name: str, scratch: Path) -> Path:
    if name == "example":
        write_example(scratch, FIRST_WEEK)
    elif name == "tight":
        write_market(markets.grocer(GAMES["grocer"][1][-1]), scratch, hours=0.55)
    elif name in GAMES:
        market_from, starts = GAMES[name]
        write_market(market_from(starts[-1]), scratch)
    else:
        return Path(name)
    return scratch


def measure(source: Path, base: float, levels: list[float], settings: dict[str, object]) -> None:
    with tempfile.TemporaryDirectory() as out:
        first, *others = (
            plan(source, Path(out, str(at)), None, settings | {"service_level": level}, direct=True)
            for at, level in enumerate([base, *levels])
        )
        with duckdb.connect(first.database, read_only=True) as db:
            query = "select service_level, inventory_value, horizon_fill_rate from service_tradeoff"
            estimates = {level: figures for level, *figures in db.sql(query).fetchall()}
    now = first.average_inventory_value
    print(f"| {source.name} | {base:.1%} | | of {now:,.0f} | | {first.expected_fill_rate:.2%} |")
    for level, run in zip(levels, others, strict=True):
        value, service = estimates[level]
        print(
            f"| | {level:.1%} | {value - now:+,.0f} | {run.average_inventory_value - now:+,.0f} "
            f"| {service:.2%} | {run.expected_fill_rate:.2%} |",
            flush=True,
        )


def main() -> None:
    parser = parser_for(__doc__, ["example", "grocer", "tight", "vn2", "blind"])
    parser.add_argument("--base", type=float, default=0.99, help="of the run that estimates")
    parser.add_argument("--levels", type=float, nargs="+", default=[0.95, 0.98, 0.995, 0.998])
    args = parser.parse_args()
    print(f"| {_COLUMNS} |\n|---{'|--:' * _COLUMNS.count('|')}|")
    with solver_process(), tempfile.TemporaryDirectory() as scratch:
        for name in args.names:
            source = input_of(name, Path(scratch, name))
            measure(source, args.base, args.levels, overrides_from(args.set))


if __name__ == "__main__":
    main()
