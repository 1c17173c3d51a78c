"""What the compiled moves read and change, as arrays of records.

A product's *supply* is cumulative: its opening stock, and its chosen fills and lost sales so far.
Its stock is the supply less the net demand so far. A *cycle* runs from one chosen fill to the next,
and its cost depends on nothing but those two weeks and its supply.
"""

from typing import Any, NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.core.compiling import RngState

Records = np.ndarray
Record = Any
START = -1  # the week in which every product's first cycle begins
ANY_SITE = -2  # for a job that goes wherever it fits best
CURRENT, BEST = range(2)  # positions in `State.costs`


def _record(floats: str, signed: str = "", unsigned: str = "") -> np.dtype:
    """An unsigned index is quicker, since it cannot be one that counts from the end."""
    kinds = (floats, np.float64), (signed, np.int32), (unsigned, np.uint32)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


PRODUCT = _record(
    "holding_cost buffer_cost smallest_lot lot_multiple hours_per_jar "
    "opening_stock early_cost",  # of a part: its jars that are in no batch, and as in ProblemData
    "held_weeks level cover_weeks is_edited has_lost is_stale",
)
# One product in one week. An extra last cell stands for both START and the week after the last.
CELL = _record(
    "net_demand "  # demand less firm orders, up to and including this week
    "net_demand_sum "  # the sum of that over the earlier weeks
    "needed "  # the supply that keeps the buffer in all earlier weeks
    "most_supply largest_lot "  # that a fill may have; the lot is 0 if there can be none
    "buffer stockout_cost setup_cost "
    "most_lost "  # that leaves this week's chosen kits their jars
    "kept_jars resize_cost "  # a fill of any other size than that costs this too
    "jars supply cycle_cost",  # of a chosen fill
    signed="before",  # the weeks of the nearest chosen fills
    unsigned="after",
)
# A part in one week of sale. From these, `restock` works out its cells.
SALE = _record(
    "demand buffer stockout_cost "
    "released "  # of its own firm orders
    "taken ordered "  # by all kits, and by their firm orders
    "covered least_cover "  # the customers' demand within its cover, and what any fill may leave
    "drawn unmet taken_so_far "  # working memory
    "more"  # what the last edit added to the net demand
)
BATCH = _record("jars", "weeks sellable_from")
# A soft constraint, on a line's hours or on a total of jars. penalties.py has its formula.
CONSTRAINT = _record(
    "level low high "  # the hours or jars now, and the range that they should be in
    "multiplier weight shift "  # of the penalty; the shift is multiplier / (2 * weight)
    "target "  # a line's regular hours, or where a total should go to keep the rows
    "charges "  # for a line's jobs that the starting plan had at another site
    "extra extra_cost "  # the hours that a line can buy
    "extra_threshold",  # how far beyond its range it must be before buying beats the penalty
    "jobs chosen_jobs",
)
# A linking constraint on jars: a weighted sum of totals. `unit` is what about one jar takes of it.
ROW = _record("rhs multiplier max_multiplier violation_cost unit", unsigned="first_term end_term")
TERM = _record("factor", unsigned="total")  # of such a row; or what a jar of a cell adds to a total
# The first two sum up the week's constraints, as of the last update of the multipliers. The rows
# charge `lost_price` for a lost sale: a cell's `stockout_cost` includes it, and `costs` do not.
WEEK = _record("hour_price excess_penalty lost_price")
# A product's place in a week. Each line is a circular list, through a dummy job for the clean site.
JOB = _record("move_cost", unsigned="site previous following family kept_site")
REQUEST = _record("supply", "week")  # a fill that an edit asks for
# A week in the shortest path: what a fill costs there, and the best path that arrives there.
NODE = _record("per_fill per_jar per_square cost supply wanted", "came_from")
# Of one fill. `site` is NONE if the job keeps its place, and `edit` is its edit's first change.
CHANGE = _record("jars old_jars", "site old_site", unsigned="product week old_previous edit")


class State(NamedTuple):
    rng: RngState
    params: Record  # the numbers of MoveParams and AnnealingParams
    products: Records
    cells: Records  # by product and week
    constraints: Records  # each week's jars, then other totals, then the lines by week and site
    rows: Records
    terms: Records
    weeks: Records
    uses: Records  # terms: what a jar adds to the totals other than its week's
    first_use: Ints  # by product and week, flattened, and one more for the end
    lost_factors: Floats  # by week and row; empty unless a row counts lost sales
    lost_sales: Floats  # by product and week of the sale, as taken off the rows' `rhs`
    parts: Records  # terms: the jars of a part in a kit. If there are none, so are `sales`
    sales: Records  # by product and week
    batches: Records
    first_part: Ints  # by product, and one more for the end; as is the next
    first_batch: Ints
    jobs: Records  # by week, and by product and then site
    hours_per_jar: Floats  # by product and site
    changeovers: Floats  # by table, previous family and family
    table: Ints  # by site
    requests: Records  # working memory for one edit, as is the next
    nodes: Records
    changes: Records  # working memory for one move
    costs: Floats  # less the products' own at the start. Only BEST includes what they share
    best_jars: Floats  # by product and week
    best_following: Ints  # as in `jobs`
