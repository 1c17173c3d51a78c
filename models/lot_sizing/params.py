"""The options of lot-sizing, and its tuning. docs/lot-sizing.md shows how to try a value.

The Params trade time against the gap: none can make a plan invalid or a bound false.

A *time share* is of the time that is left, and a *tolerance* on cost is a share of the avoidable
cost. A *choice* is a product and week that may have a fill. *Work* is a count that stands in for
time, so that a search repeats on any machine.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class BoundParams:
    """Column generation, and the bound on deep cleans."""

    time_share: float = 0.5  # no more, so that a short time limit still ends with a fair plan
    max_iterations: int = 120  # of solving the master and pricing
    tolerance: float = 5e-5  # it stops once the bound is this close to the master's objective
    tolerance_of_gap: float = 0.005  # or within this share of the incumbent's gap
    widest_gap: float = 0.05  # a wider gap than this does not loosen that tolerance further
    box_radius: float = 0.25  # a dual's first range, relative to the avoidable cost of a jar
    box_first_share: float = 0.1  # the share of the dual itself that is added to that radius
    box_later_share: float = 0.3  # the same for the least radius in later iterations
    box_growth: float = 3  # of the radius, for a constraint on jars whose dual reaches the edge
    box_growth_for_hours: float = 2  # of the radii for all hours, if any of them does
    box_shrinkage: float = 0.6  # of the radius, for a dual that stays inside
    columns_per_product: int = 12  # with more than this in the master, the worse half is dropped
    max_blocks: int = 600  # up to this many products, each has its own convexity row
    aggregated_blocks: int = 200  # the convexity rows that more products than that share
    reserve_time_share: float = 0.3  # for solving again, with hours reserved for deep cleans
    reserve_looseness: float = 5  # that solve's tolerance, as a multiple of the bound's
    clean_iterations: int = 10  # of pricing, for the multipliers on deep cleans
    clean_updates: int = 5  # of those multipliers, in each iteration
    clean_step_size: float = 0.4  # how far each update goes to its target, from 0 to 1
    clean_smoothing: tuple[float, float] = 0.005, 0.001  # of the soft minimum, first and last


@dataclass(frozen=True)
class ClusterParams:
    """Branch and price for the few products that share a scarce component."""

    max_products: int = 40  # a component that more products use has only its multiplier
    time_share: float = 0.2  # for each use of the search
    tolerance: float = 1e-4  # a node that can save no more than this is pruned
    work: float = 25_000  # in subproblems solved, over all clusters; each gets one node anyway
    first_plan_work: float = 6_000  # the same for the first plan
    work_per_pricing: float = 6  # the overhead of an iteration, counted in subproblems
    node_iterations: int = 15  # of column generation, in one node
    roundings: int = 16  # combinations of the master's columns that a node tries as a plan


@dataclass(frozen=True)
class CoolingSchedule:
    """Values at the `breakpoints` of a run of annealing. Between those they move geometrically."""

    temperature: tuple[float, ...]  # as a multiple of the round's
    tolerance: tuple[float, ...]  # by how many mean lots a soft constraint may be missed
    step_size: tuple[float, ...]  # of the updates to the Lagrange multipliers


@dataclass(frozen=True)
class SearchParams:
    """The rounds of annealing. A unit of work takes about a quarter of a microsecond."""

    first_packing_effort: float = 0.1  # of the quick scheduler, on the first plan
    packing_effort: float = 0.3  # the same on the fills that are drawn from the master's solution
    initial_time_share: float = 0.35  # for the initial round, which comes before the bound
    initial_min_seconds: float = 0.3  # it gets this long even if that passes the time limit
    initial_work_per_choice: float = 160  # at most half of a round's work; 0 skips it
    initial_schedule: CoolingSchedule = CoolingSchedule(
        (1, 0.2, 0.05, 0.02), (1.5, 0.3, 0.003, 0), (3, 1, 0.15, 0.15)
    )
    # A round makes one run for each, on any number of cores. The hotter suits short hours.
    schedules: tuple[CoolingSchedule, ...] = (
        CoolingSchedule((2, 0.4, 0.3, 0.1), (3, 0.35, 0.003, 0), (0.16, 0.16, 0.1, 0.2)),
        CoolingSchedule((1.2, 0.5, 0.3, 0.1), (0.8, 0.15, 0.003, 0), (0.14, 0.14, 0.12, 0.7)),
    )
    work: float = 6e6  # of each run in a round
    work_per_pair: float = 30  # but at most this for each pair of choices, which spares tiny cases
    large_choices: int = 18_000  # beyond so many choices, a round's work grows with them
    work_exponent: float = 0.5  # by this power
    longest_work_per_choice: float = 1500  # later rounds are joined into one run, up to this long
    gaps_per_round: float = 1.3  # one round is spent for each so many times `target_gap` still open
    max_rounds: float = 5  # however wide the gap is
    rounds_without_target: float = 20  # if `target_gap` is 0
    max_temperature: float = 0.03  # summed over all fills, as a share of the avoidable cost
    first_temperature: float = 0.4  # of the first round after the bound, relative to the gap
    later_temperatures: tuple[float, ...] = 1, 1, 3  # the same for the later ones, in turn


@dataclass(frozen=True)
class ReplanningParams:
    """The search from an earlier plan. Most of that is still good, so it takes less work."""

    work_per_choice: float = 80  # of the first round
    min_rounds: float = 0.2  # but at least this share of a usual round
    # One run starts from the earlier plan, whose full lines a wide tolerance would upset. In the
    # other, the products with news start from their best fills at the duals.
    schedules: tuple[CoolingSchedule, CoolingSchedule] = (
        CoolingSchedule((1, 0.5, 0.3, 0.1), (0.05, 0.02, 0.003, 0), (0.1, 0.1, 0.1, 0.2)),
        CoolingSchedule((1, 0.3, 0.1, 0.05), (0.5, 0.15, 0.003, 0), (0.5, 0.5, 0.15, 0.15)),
    )
    temperature: float = 0.005  # summed over all fills, as a share of the avoidable cost
    gaps_per_round: float = 5  # as in SearchParams, for the gap that includes the charges
    # It starts from good multipliers, and no plan is drawn from its solution.
    bound: BoundParams = BoundParams(tolerance_of_gap=0.07)


@dataclass(frozen=True)
class KitParams:
    """The search with kits, after its initial round of annealing."""

    time_share: float = 0.6  # for the usual search, with the kits' fills fixed
    looseness: float = 10  # that search's `target_gap`, as a multiple of the user's
    temperatures: tuple[float, ...] = 0.0015, 0.03  # of the later rounds, in turn; as above
    max_rounds: int = 12  # for a case so small that they take less than one usual round's work


@dataclass(frozen=True)
class AnnealingParams:
    """One run of annealing: steps at one temperature, each of sweeps between multiplier updates."""

    steps: int = 100  # over the whole cooling schedule
    breakpoints: tuple[float, ...] = 0, 0.35, 0.85, 1  # of that schedule, as shares of the run
    sampled_steps: range = range(30, 46)  # their mean multipliers are the master's first duals
    steps_per_sample: int = 4  # among those, the fills of every so many become its first columns
    time_share: float = 0.9  # a run that would take longer makes fewer sweeps
    min_sweep_work: int = 500  # of one sweep
    sweeps_per_pass: int = 8  # where sweeps are longer: those in which each fill has one turn
    min_tolerance: float = 0.05  # in jars, at the end of the schedule
    cluster_tolerance: float = 1e-4  # in jars: a cluster's constraints are hard throughout
    resize_by_tolerance: float = 0.2  # the smallest random resize, as a share of the tolerance
    max_step_size: float = 0.5  # of a multiplier update
    step_size_for_hours: float = 0.6  # as a multiple of the step size for jars
    overload_gain: float = 10  # a step scales all hours' multipliers by exp(gain * overload)
    max_overload_step: float = 0.25  # the most that this exponent may be, up or down
    projection_passes: int = 8  # over the constraints on jars, in each update
    over_relaxation: float = 1.6  # of that projection; below 2


@dataclass(frozen=True)
class MoveParams:
    """The neighbourhood of annealing. A move is one edit, and then edits that repair it.

    Its *threshold* is the random rise in cost, of about the temperature, that it is allowed.
    """

    reoptimise_chance: float = 0.06  # that the first edit replans a few fills as a shortest path
    shift_chance: float = 0.32  # that it moves fills to other weeks
    resize_chance: float = 0.52  # that it resizes fills; otherwise it exchanges jobs between sites
    max_shift: int = 4  # in weeks
    shift_with_surplus: float = 0.4  # the chance that a shifted fill keeps its spare jars
    shift_without_surplus: float = 0.7  # that it keeps or drops them; otherwise it keeps its size
    exact_resize_chance: float = 0.1  # that a resize makes the fill last just until the next
    exchange_min_price: float = 1e-3  # an hour must cost this many thresholds to try an exchange
    run_exchange_chance: float = 0.3  # that a job takes its neighbours of the same family along
    longest_run: int = 8  # the most jobs that go together
    sites_tried: int = 6  # for a new job
    reoptimised_fills: int = 3  # the most that one shortest path replaces
    reoptimise_noise: float = 8  # the range of the noise on its set-up costs, in thresholds
    reoptimise_tabu_chance: float = 0.3  # that it may not use the week of the first of those fills
    reoptimise_work: int = 12  # that it counts for, where another edit counts 1
    part_path_chance: float = (
        0.6  # that a kit's parts follow by shortest paths, and not by resizing
    )
    part_work: int = 3  # that a part's resizing counts for
    expected_repair: float = 0.6  # the share of a week's excess penalty that an edit may remove
    repair_tries: int = 14  # edits drawn before a move is given up
    repair_exchange_chance: float = 0.5  # that a line's hours are repaired by an exchange
    repair_shift_chance: float = 0.7  # that any other repair is a shift, and not a resize
    min_repair: float = 0.3  # the least share of the violation that a repairing resize covers
    repair_spread: float = 0.8  # the most that chance adds to that share


@dataclass(frozen=True)
class PolishParams:
    """Fix-and-optimise, on a small case. A unit of work takes about a microsecond."""

    max_choices: int = 200  # of a case that `auto` polishes, and then solves as one MILP
    max_choices_without_target: int = 5_000  # of a case that it polishes if `target_gap` is 0
    exact_first_choices: int = 40  # of a case that is tried as one MILP before any window
    decomposition_time_share: float = 0.7  # for the decomposition, which comes first
    work: float = 2e7  # over all windows
    patience: float = 2e6  # it stops after so much work without a real gain
    real_gain: float = 0.003  # as a share of the avoidable cost
    effort_without_target: float = 10  # multiplies the work and patience if `target_gap` is 0
    first_choices: float = 30  # in the first window
    min_choices: float = 4  # in any window
    growth: float = 1.1  # of that size, after a window was solved to the end
    shrinkage: float = 1.2  # divides it after one that was not
    nodes: int = 200  # of branch and bound, in a window
    resized_choices: int = 400  # in which the quantities of fills may change as well
    aimed_chance: float = 0.6  # the most that a window is put where the plan pays a penalty
    aimed_by_penalty: float = 10  # that chance is this times the penalties' share of the cost
    unfilled_odds: float = 0.2  # of drawing a product with no fill in the window; 1 more with one
    busy_share: float = 0.75  # a week that uses more of its hours is modelled site by site
    min_fractional_gain: float = 1e-4  # for which a solution with parts of lots is rounded
    rounding_decay: float = 0.9  # of the loss expected from that, after each window without gain


@dataclass(frozen=True, eq=False)
class LotSizingOptions:
    """The choices that single methods offer. Each method ignores those of the others."""

    vnd_neighbourhoods: tuple[int, ...] = (1, 2, 3, 4)  # in the order in which they are searched
    woi_cover_weeks: Mapping[str, int] = field(default_factory=dict)  # by category; else economic
    micro_periods: int | None = None  # jobs per site and week; None chooses from the case
    window_weeks: int = 1  # of relax_and_fix
    overlap_weeks: int = 0

    bound: BoundParams = field(default_factory=BoundParams)
    clusters: ClusterParams = field(default_factory=ClusterParams)
    search: SearchParams = field(default_factory=SearchParams)
    replanning: ReplanningParams = field(default_factory=ReplanningParams)
    kits: KitParams = field(default_factory=KitParams)
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    moves: MoveParams = field(default_factory=MoveParams)
    polish: PolishParams = field(default_factory=PolishParams)
