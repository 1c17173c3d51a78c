"""The parameters of scheduling. docs/scheduling.md explains the methods that they tune.

No value here can make a schedule invalid or a bound false: each trades time against quality.
Counts of moves are for each job. What compiled code reads is a named tuple, as numba requires.
"""

# ruff: noqa: RUF009  (named tuples are safe as defaults)
import math
from dataclasses import dataclass
from typing import NamedTuple


class Weights(NamedTuple):
    """A local search minimises the total hours plus these penalties, each for one hour."""

    overload: float  # beyond a site's hours, if it fills more than firm orders
    overtime: float  # beyond a site's hours, if it fills firm orders only
    extra_cost: float  # at `Week.extra_price`; overtime pays this too, so it is always dearer
    below_minimum: float  # of filling that a site lacks for its minimum
    above_target: float = 0.0  # beyond `target`, which is how a search lowers the makespan
    target: float = math.inf  # hours on one site
    imbalance: float = 0.0  # for one unit of `Score.imbalance`


class PenaltyRange(NamedTuple):
    """Annealing raises a penalty while its schedule breaks the rule, and lowers it otherwise."""

    least: float = 0.2  # it stops falling here
    most: float = 30.0  # it stops rising here
    cap_per_hour: float = 3.0  # a lower limit on its rise, if the incumbent breaks the rule too
    cap_in_all: float = 4.0  # or this, over the hours by which it does, if that allows more


class Moves(NamedTuple):
    """How the local searches choose their moves."""

    cycle: int = 16  # one move in so many is a ruin and recreate, and the others move blocks
    ruined_blocks: int = 3  # the most that a ruin removes
    ruined_length: int = 5  # the most jobs in each of those
    shapes: int = 64  # a block move draws a number below this
    any_length_below: int = 16  # below this number, both blocks may have any length
    pair_from: int = 40  # from this number on, the first block may have two jobs, and else one
    penalty_interval: int = 256  # moves between two adjustments of the penalties
    penalty_step: float = 1.25  # the factor of an adjustment
    traded_length: int = 4  # the most jobs in a block of GRASP's `trade_blocks`
    shuffles: int = 20  # the orders that GRASP's `shuffle_line` tries


@dataclass(frozen=True)
class Cooling:
    """A geometric cooling schedule. A temperature of 1 is the cost of a typical bad move."""

    start_temperature: float
    end_temperature: float
    campaign_moves: int  # of each `Moves.cycle`, so many move whole campaigns
    scale: float = 1.0  # multiplies temperatures and penalties, so that hours count for less


@dataclass(frozen=True)
class Annealing:
    by_jobs: Cooling = Cooling(0.5, 0.03, 0)  # for a week without deep cleans
    by_campaigns: Cooling = Cooling(0.3, 0.01, 5)  # cooler, so that campaigns stay together
    polish: Cooling = Cooling(0.03, 0.003, 2)  # too cold to add a deep clean
    by_plant_rules: Cooling = Cooling(4.0, 0.01, 3, scale=10.0)  # spends hours to keep the rules
    job_share: float = 0.05  # of an average job's hours, in the cost of a typical bad move
    sampled_jobs: int = 40  # whose changeovers give the rest of that cost
    plant_rule_moves: int = 1000  # in each annealing for less extra cost and steadier work
    insertion: Weights = Weights(1e6, 1e3, 30.0, 1.0)  # for jobs that the start lacks
    first_penalty: float = 2.0  # for an hour against any rule
    penalties: PenaltyRange = PenaltyRange()  # when minimising total hours
    makespan_penalties: PenaltyRange = PenaltyRange(0.2, 100.0, 12.0, 16.0)
    overtime_share: float = 0.5  # the penalty for overtime, as a share of that for overload
    target_share: float = 0.99  # the makespan aimed at, as a share of the incumbent's
    above_target: float = 3.0  # the penalty for an hour beyond that
    clock_interval: int = 40_960  # moves in all between two readings of the clock
    packing_moves: int = 150  # in the first try of `pack`; the second has twice as many, and so on
    packing_overtime_shares: tuple[float, ...] = (0.5, 0.5, 0.001)  # by try: it is the last resort
    balancing_moves: int = 1000  # in the final annealing, which evens out the loads
    balancing_weight: float = 1e-4  # of an even load against hours: so small that it costs none
    balancing_temperature: float = 0.3  # at the start, in what moving a job costs at that weight
    balancing_cooling: float = 1e-4  # the end temperature over the start temperature
    balancing_penalty: float = 1e3  # for an hour against any rule: prohibitive


@dataclass(frozen=True)
class Auto:
    first_moves: int = 600  # in the first annealing
    short_moves: int = 800  # in a restart, or in an annealing guided by the campaign bound
    polish_moves: int = 1100  # in the cold annealing after those
    long_moves: int = 10_000  # in the long annealing
    first_makespan_moves: int = 1000  # in the first annealing for the makespan
    guided_makespan_moves: int = 3000  # in a guided annealing for a trial makespan
    makespan_trials: int = 8  # the most trial values in one bisection
    restarts: int = 4  # the most further tries of a week with deep cleans
    restart_jobs: int = 400  # until the tries add up to so many jobs, they aim below the target gap
    whole_jobs: int = 16  # that the second campaign bound may not split
    branching_gap: float = 2.5  # in target gaps: below it, branch and price is not worth its time
    pricings: int = 600  # the work of that branch and price
    enumerated_splits: int = 3_000_000  # the most ways to split sets of jobs in a small week
    tsp_jobs: int = 150  # the most on a single site that is solved as a travelling salesman problem
    tsp_linear_rounds: int = 50  # of subtour cuts on its linear programme
    tsp_integer_rounds: int = 10  # of subtour cuts on its integer programme
    tsp_nodes: int = 300  # for those integer rounds together
    usual_weeks: int = 30  # for every method, a plan with fewer busy weeks spends more on each


@dataclass(frozen=True)
class Keeping:
    """Fitting jobs into the lines of an earlier plan. All values are in hours."""

    weights: Weights = Weights(1e9, 1e7, 1e3, 30.0, 3.0)  # the plant's rules outrank a kept place
    move: float = 10.0  # the most that moving a kept job must save
    frozen_move: float = 1e5  # the same in a frozen week, where only overtime is reason enough
    least_gain: float = 1e-3  # of any move
    barred: float = 1e6  # stands for a job's hours on a site that may not fill it
    later_effort: float = 0.1  # of scheduling, in the weeks of a replan that are not kept


@dataclass(frozen=True)
class Bounds:
    lagrangian_rounds: int = 150  # the most updates of the multipliers
    lagrangian_gap: float = 1e-5  # they end this close to the best possible bound
    highest_multiplier: float = 10.0  # for an hour of a full site
    most_chains: int = 80  # with more chains, or more families of jobs, there is no campaign bound
    clean_spread: float = 3.0  # nor if the median deep clean is more times the shortest than this
    most_shares: int = 2500  # nor if its model has more variables for shares of jobs
    nodes: int = 500  # of branch and bound for the campaign bound
    usual_columns: int = 300  # a model with more gets fewer nodes
    nodes_to_start: int = 10  # what starting a solve counts for
    gap: float = 1e-4  # at which a solve ends
    cutoff_steps: float = 0.9  # it seeks only solutions so many `Structure.step`s below the best
    light_chain: float = 0.4  # of a site's average work: lighter chains start as fractions
    blended_sizes: float = 1.5  # the longer job of a blend over the shorter; more weakens the bound


@dataclass(frozen=True)
class ColumnGeneration:
    pricings: int = 4000  # the work of `column_generation`, in pricing problems
    tree_pricings: int = 20_000  # that of `branch_and_price`
    second_tree_share: float = 0.25  # of that again, if annealing then tightens the `Limits`
    usual_jobs: int = 40  # a larger pricing problem counts for more, by the square of its jobs
    smoothing: float = 0.7  # the weight of the best duals so far in those that are priced first
    steps: tuple[int, ...] = (2000, 300_000)  # of the dynamic programme: a quick try, then in full
    time_buckets: int = 96  # into which its completion bounds divide a site's hours
    milp_jobs: int = 60  # with more, building the pricing MILP could overrun the time limit
    integer_columns: int = 600  # the most in the final integer master
    integer_nodes: int = 400  # of branch and bound for that
    inherited_columns: int = 3  # for each job, from a node to its children
    repair_moves: int = 100  # of annealing, from a node's rounded solution
    branching_hours: float = 0.01  # the weight of a job's hours in choosing it to branch on


@dataclass(frozen=True)
class Grasp:
    starts: int = 100  # for a week of up to `usual_jobs`
    usual_jobs: int = 40  # a larger week gets fewer starts, by the square of its jobs
    steps: int = 50  # the most in a descent, for each job: rounding errors could make it loop
    loose: Weights = Weights(1.5, 1.0, 1.0, 1.0, 3.0)  # at first, jobs may pass through full sites
    loose_target: float = 0.8  # the least makespan then aimed at, as a share of the incumbent's
    strict: Weights = Weights(1e6, 1e4, 1e6, 3e3, 100.0)  # next, all rules are nearly hard
    strict_with_extra_cost: Weights = Weights(1e6, 1e4, 1e4, 3.0, 100.0)  # if the incumbent has any
    strict_with_overtime: Weights = Weights(1e6, 1e4, 100.0, 3.0, 100.0)  # likewise
    strict_target: float = 0.98  # the least makespan then aimed at


MOVES, ANNEALING, AUTO, BOUNDS = Moves(), Annealing(), Auto(), Bounds()
COLUMN_GENERATION, GRASP, KEEPING = ColumnGeneration(), Grasp(), Keeping()
