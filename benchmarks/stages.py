"""What each part of `auto` earns: the gap and the seconds of lot-sizing without it.

python -m benchmarks.stages [NAME ...] [--set KEY=VALUE]

Each variant has a process of its own. Those that change a kernel compile it into a scratch folder.
"""

import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

from models.core import Budget, Problem
from models.lot_sizing import tuning

_IN_KERNELS = {"MENDING_TRIES", "REPLANS", "RESIZES"}
VARIANTS: dict[str, dict[str, Any]] = {
    "nothing": {},
    "scouting": {"search.Search.scout": lambda *_: []},
    "the bound on deep cleans": {"TOLL_ROUNDS": 0},
    "the reserve": {"bound.relaxation.Relaxation.set_reserve": lambda *_: None},
    "later rounds": {"MOST_ROUNDS": 1},
    "mending edits": {"MENDING_TRIES": 0},
    "replanning": {"REPLANS": 0, "SHIFTS": tuning.SHIFTS + tuning.REPLANS},
    "trades": {"RESIZES": 1, "MEND_BY_TRADE": 0},
}


def main() -> None:
    from benchmarks.cases import load, parser_for

    args = parser_for(__doc__, ["25", "cheap-stockouts", "tight"]).parse_args()
    cases = [load(name, args.set) for name in args.names]
    problems = [(problem, settings.budget()) for problem, settings in cases]
    print(f"| left out | {' | '.join(args.names)} |\n|---{'|--:' * len(cases)}|")
    for name in VARIANTS:
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, get_context("spawn")) as process,
        ):
            print(
                f"| {name} | {process.submit(measure, problems, name, scratch).result()} |",
                flush=True,
            )


def measure(problems: list[tuple[Problem, Budget]], variant: str, scratch: str) -> str:
    if VARIANTS[variant].keys() & _IN_KERNELS:
        os.environ["NUMBA_CACHE_DIR"] = scratch
    for name, value in VARIANTS[variant].items():
        inside = "tuning" if name.isupper() else "decomposition"
        patch(f"models.lot_sizing.{inside}.{name}", value).start()
    # Imported only now, since the kernels read their tuning once.
    from models import planning
    from models.methods import Methods

    results = (planning.size_lots(problem, Methods(), budget) for problem, budget in problems)
    return " | ".join(f"{lots.gap:.2%} in {lots.seconds:.0f} s" for lots in results)


if __name__ == "__main__":
    main()
