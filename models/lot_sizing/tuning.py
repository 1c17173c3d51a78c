"""The tuning of `auto`, in the order of its stages. docs/lot-sizing.md explains those.

No value here can make a plan invalid or a bound false: each trades time against the gap. Judge a
change by `make benchmark` over several seeds, never by one case.

Costs are shares of the avoidable cost, and times are shares of the time left, unless stated.
"""

from typing import NamedTuple


class Course(NamedTuple):
    """How a chain of annealing goes: each value at its start, at its two turns and at its end."""

    heat: tuple[float, ...]  # as a share of the round's
    give: tuple[float, ...]  # by about how many usual lots a limit is missed; ends at LAST_GIVE
    pace: tuple[float, ...]  # at which prices follow the penalties, in a step


# The bound, by column generation
BOUND_TIME, RESERVE_TIME = (
    0.5,
    0.3,
)  # no more, so that a short time limit still ends with a fair plan
BOUND_TOLERANCE, BOUND_ROUNDS = 5e-5, 120  # it ends this close to the master's cost, or this late
BOUND_SHARE, BOUND_WIDEST = 0.005, 0.05  # or within this share of the open cost, up to so much
USUAL_PRICE = 0.25  # of what a jar costs to set up for and hold: prices are seldom far from it
BOX_GROWTH, BOX_GROWTH_FOR_HOURS, BOX_SHRINKAGE = 3, 2, 0.6  # of how far prices may stray
MASTER_PROPOSALS = 12  # for each product, before the dearer half is dropped
MASTER_PRODUCTS, MASTER_GROUPS = 600, 200  # more products share this many rows


# The bound on deep cleans
TOLL_ROUNDS, TOLL_STEPS, TOLL_DAMPING = 10, 5, 0.4  # of pricing; of sharing out in each
TOLL_BLUR = 0.005, 0.001  # of the soft minimum, first and last, by the dearest clean

# Sharing out scarce components in whole lots
NARROW_PRODUCTS = 40  # the most that use such a component
SHARING_TIME, SHARING_TOLERANCE = 0.2, 1e-4
SHARING_WORK, FIRST_SHARING_WORK = 25_000, 6_000  # products priced, once each circle has a node
SHARING_WORK_A_PRICING = 6  # on top of its products
SHARING_PRICINGS_A_NODE, SHARING_ROUNDINGS = 15, 16

# Rounds of annealing. Work is about a quarter of a microsecond; a "choice" is a product-week that
# may have a fill. Heat is for all fills together.
SCOUT_TIME, SCOUT_LEAST_SECONDS, SCOUT_WORK_A_CHOICE = 0.35, 0.3, 160
ROUND_WORK, ROUND_WORK_A_PAIR = 6e6, 30  # the usual; the most for each pair of choices
USUAL_CHOICES, WORK_GROWTH = 18_000, 0.5  # beyond that, small lots do more of the evening out
LONGEST_WORK_A_CHOICE = 1500  # later rounds are joined into one, up to this
GAPS_A_ROUND, MOST_ROUNDS = 1.3, 5  # a usual round's work for each so many target gaps left open
ROUNDS_FOR_NO_GAP = 20
MOST_HEAT, FIRST_HEAT, LATER_HEATS = 0.03, 0.4, (1, 1, 3)  # the last two by the open cost
PACKING_EFFORT = 0.3  # on the fills that are drawn from the master's mix
SCOUTING = Course((1, 0.2, 0.05, 0.02), (1.5, 0.3, 0.003), (3, 1, 0.15, 0.15))
COURSES = (  # side by side, however many cores there are. Soft limits let campaigns form.
    Course((2, 0.4, 0.3, 0.1), (3, 0.35, 0.003), (0.16, 0.16, 0.1, 0.2)),
    Course((1.2, 0.5, 0.3, 0.1), (0.8, 0.15, 0.003), (0.14, 0.14, 0.12, 0.7)),
)

# A chain
STEPS, TURNS, SAMPLED_STEPS = 100, (0, 0.35, 0.85, 1), range(30, 46)
LAST_GIVE, REACH = 0.05, 0.2  # in jars; the least resize, by the give
NARROW_GIVE = 1e-4  # in jars, all along: a narrow row starts kept, and stays so
LEAST_SWEEP, SWEEPS_A_VISIT = 500, 8  # work between two steerings; those while each fill has a turn
PACE_FOR_HOURS, OVERLOAD_GAIN = 0.6, 10  # by that for jars; of all hours' prices, by their overload
TARGET_PASSES, TARGET_OVERSHOOT = 8, 1.6

# A move
REPLANS, SHIFTS, RESIZES = 0.06, 0.32, 0.52  # chances for its first edit; the rest are trades
FURTHEST_SHIFT, TRADES_OF_RUNS = 4, 0.3  # in weeks; a chance
REPLAN_FILLS, REPLAN_NOISE, REPLAN_BARRING, REPLAN_WORK = 3, 8, 0.3, 12  # most; by heat; a chance
HOPED_STRAIN = 0.6  # the share of its weeks' strain that an edit may hope to ease
MENDING_TRIES, MEND_BY_SHIFT, MEND_BY_TRADE = 14, 0.7, 0.5

# Polishing a small case
POLISH_CHOICES, DECOMPOSITION_TIME = 5_000, 0.7  # the largest case; the time before it
PROVE_FIRST_CHOICES, PROVE_CHOICES = 40, 200  # the most for the whole MILP, first and last
WINDOW_WORK, WINDOW_PATIENCE, WINDOW_GAIN = 2e7, 2e6, 0.003  # about microseconds: all, without gain
WINDOW_EFFORT_FOR_NO_GAP = 10  # times as much work, when the target gap is 0
WINDOW_CHOICES, WINDOW_FEWEST_CHOICES, WINDOW_NODES = 30, 4, 200  # at first; at least; of its MILP
WINDOW_GROWTH, WINDOW_SHRINKAGE = 1.1, 1.2  # after a window that was solved, and one that was not
WINDOW_RESIZED = 400  # product-weeks whose quantities it may change
WINDOW_AIMED, WINDOW_ODDS_IF_UNFILLED = 0.6, 0.2  # windows aimed at a penalty; a product's weight
WINDOW_BUSY_WEEK = 0.75  # of its hours used, above which a week is modelled site by site
