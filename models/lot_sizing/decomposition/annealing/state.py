"""What the compiled moves read and change, as arrays of records.

A product's *supply* is all that it has had so far: opening stock, chosen fills and lost sales. Its
stock is that less what has been `drawn`. A *stretch* runs from one chosen fill to the next, and
its cost depends on nothing but its two weeks and its supply.
"""

from typing import Any, NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.core.compiling import RngState

Records = np.ndarray
Record = Any
START = -1  # the week in which every product's first stretch begins
ANY_SITE = -2  # for a job that goes wherever it fits best


def _record(floats: str, whole_numbers: str = "") -> np.dtype:
    fields = [(name, np.float64) for name in floats.split()]
    return np.dtype(fields + [(name, np.int32) for name in whole_numbers.split()], align=True)


PRODUCT = _record(
    "holding_cost buffer_cost smallest_lot lot_multiple hours_per_jar", "is_edited has_lost"
)
# Of a product in a week. The extra last one is both START and the week after the last.
CELL = _record(
    "drawn "  # demand less firm orders, up to and with this week
    "drawn_before "  # the sum of that over the earlier weeks
    "needed "  # the supply that keeps the buffer in all earlier weeks
    "most_supply largest_lot "  # that a fill may have; the lot is 0 if there can be none
    "buffer stockout_cost setup_cost "
    "jars supply stretch_cost",  # of a chosen fill
    "before after",  # the weeks of the nearest chosen fills
)
# A line's hours, or a total of jars. Its penalty is `stiffness` times the squared distance from
# `level + shift` to the range from `low` to `high`. The shift makes the penalty rise at `price`
# where the range ends. A line's `target` is its site's regular hours, and it may stretch its range
# by up to `extra` at `extra_price`. That pays once it is `leeway` beyond.
GAUGE = _record(
    "level low high shift stiffness price target extra extra_price leeway", "jobs chosen_jobs"
)
ROW = _record("allowed price most_price fine unit", "first_term end_term")  # of a limit on jars
TERM = _record("factor", "total")  # of such a row; or what a jar of a cell adds to a total
# The first two are of the week's gauges, as of the last steering. `lost_price` is what the limits
# on jars charge for a lost sale: a cell's `stockout_cost` includes it, and `costs` do not.
WEEK = _record("hour_price strain lost_price")
# A product's place in a week's lines. Each line is a ring through a job for the clean site.
JOB = _record("", "site previous following family")
AIM = _record("supply", "week")  # a fill that an edit asks for
# Of a week in `replanned`: what a fill costs there, and the best path that arrives there.
STEP = _record("per_fill per_jar per_square cost supply wanted", "came_from")
# Of one fill. `site` is NONE if the job keeps its place, and `edit` is its edit's first change.
CHANGE = _record("jars old_jars", "product week site old_site old_previous edit")


class State(NamedTuple):
    rng: RngState
    products: Records
    cells: Records  # by product and week
    gauges: Records  # each week's jars, then other totals, and last the lines, by week and site
    rows: Records
    terms: Records
    weeks: Records
    uses: Records  # terms: what a jar adds to the totals other than its week's
    first_use: Ints  # by product and week, flattened, and one more for the end
    lost_factors: Floats  # by week and row; empty unless a limit counts lost sales
    lost_sales: Floats  # by product and week, as taken off the rows' `allowed`
    jobs: Records  # by week, and by product and then site
    hours_per_jar: Floats  # by product and site
    changeovers: Floats  # by table, previous family and family
    table: Ints  # by site
    aims: Records  # room for one edit, as is the next
    steps: Records
    changes: Records  # room for one move
    costs: Floats  # the change in the products' own cost; that and the penalty of the best plan
    best_jars: Floats  # by product and week
    best_following: Ints  # as in `jobs`
