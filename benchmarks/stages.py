"""What each part of `auto` earns: the gap and the seconds of lot-sizing without it.

python -m benchmarks.stages [NAME ...] [--set KEY=VALUE]
"""

from benchmarks.cases import load, parser_for
from benchmarks.plans import with_params
from models import planning
from models.methods import Methods

VARIANTS = {
    "nothing": [],
    "initial annealing": ["search.initial_work_per_choice=0"],
    "the bound on deep cleans": ["bound.clean_iterations=0"],
    "reserved hours": ["bound.reserve_time_share=0"],
    "later rounds": ["search.max_rounds=1"],
    "repairs": ["moves.repair_tries=0"],
    "shortest paths": ["moves.reoptimise_chance=0", "moves.shift_chance=0.38"],
    "exchanges": ["moves.resize_chance=1", "moves.repair_exchange_chance=0"],
}


def main() -> None:
    args = parser_for(__doc__, ["25", "cheap-stockouts", "tight"]).parse_args()
    cases = [load(name, args.set) for name in args.names]
    print(f"| left out | {' | '.join(args.names)} |\n|---{'|--:' * len(cases)}|")
    for name, assignments in VARIANTS.items():
        methods = with_params(Methods(), assignments)
        results = (planning.size_lots(problem, methods, own.budget()) for problem, own in cases)
        cells = " | ".join(f"{lots.gap:.2%} in {lots.seconds:.0f} s" for lots in results)
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
