"""Trimming: with the weeks of all fills decided, a linear programme sets their quantities."""

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, kron, vstack

from models.core import Clock, Floats, Ints
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.master import shared_model
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.search.segments import cost_segments
from models.solvers import Solver


def trim(
    root: Root, fills: Ints, sites: Ints, spare: Floats, is_pooled: bool, clock: Clock
) -> Ints:
    """Resize the fills that have a site in `sites`, within the `spare` hours by week and site."""
    clock.check()
    if (sites < 0).all():
        return fills
    problem, limits = root.problem, root.limits
    products, weeks = np.nonzero(sites >= 0)
    site, each = sites[products, weeks], np.arange(len(products))
    in_week = coo_array((np.ones(len(each)), (weeks, each)), shape=(problem.weeks, len(each)))
    totals = vstack([in_week * per_jar for per_jar in limits.per_jar[products].T])
    where = weeks * len(problem.sites) + site, each
    hours = coo_array((1 / problem.rates[products, site], where), shape=(spare.size, len(each)))
    unused = np.zeros(spare.size)
    if is_pooled:
        speed = root.limits.capacity.speed
        hours = kron(eye_array(problem.weeks), speed[None]) @ hours
        unused, spare = _left_for_packing(root, speed * spare), (speed * spare).sum(axis=1)
    # Pooled hours would let one job outgrow the whole week of its site.
    room = problem.hours[site, weeks] - problem.per_product("setup_hours")[products]
    largest = room * problem.rates[products, site]
    use = vstack([csr_array(limits.factors) @ totals, hours], format="csr")
    allowed = np.concatenate([-limits.jar_excess(root.everyone, fills), spare.ravel()])
    return _Trimming(root, fills, sites, use, allowed, largest).whole_lots(unused, clock)


def _left_for_packing(root: Root, spare: Floats) -> Floats:
    """By week: the pooled hours to leave unused, since jobs never fill every site exactly."""
    sites = (root.limits.capacity.speed * (root.problem.hours.T > 0)).sum(axis=1)
    # Where hours are worth nothing, using the last of them only makes packing fail.
    is_free = root.limits.hour_values(root.row_prices) == 0
    kept = is_free * np.minimum(spare.sum(axis=1), tuning.TRIM_SPARE_FREE_HOURS * sites)
    return np.maximum(kept, tuning.TRIM_SPARE_HOURS * sites)


class _Trimming:
    """Every variable is a change to the fills as they are, which makes those a good start."""

    def __init__(
        self, root: Root, fills: Ints, sites: Ints, use: csr_array, allowed: Floats, largest: Floats
    ) -> None:
        """`use` is by shared limit and fill, for each jar added. No fill grows past `largest`."""
        self._root, self._fills, self._use, self._allowed = root, fills, use, allowed
        self._is_chosen, rules = sites >= 0, root.pricer.rules
        self._products, weeks = np.nonzero(self._is_chosen)
        self._multiple = multiple = rules.lot_multiple[self._products]
        self._price = np.full(len(allowed), root.limits.highest_price[-1])
        self._price[root.limits.jar_rows] = root.limits.highest_price[root.limits.jar_rows]
        model = shared_model(np.zeros((0, root.problem.weeks)), allowed, self._price)
        self._solver = solver = Solver(model, root.solver)
        self._limit_rows, self._over = solver.rows(model.shared_limit), solver.columns(model.over)
        solver.set_bounds(solver.columns(model.spare), 0, 0)

        now = fills[self._is_chosen]
        least = rules.smallest_lot[self._products] - now
        largest = np.minimum(rules.largest_lot[self._products], np.maximum(now, largest))
        most = np.floor((largest - now) / multiple) * multiple
        empty_rows = csr_array((len(now), solver.column_count))
        self._lot_rows = solver.add_rows(empty_rows, least, np.where(most > 1e9, np.inf, most))
        segments = cost_segments(root.pricer, fills, self._products, weeks)
        self._change = segments.change
        entries = vstack([use @ segments.change, segments.change], format="coo")
        where = np.concatenate([self._limit_rows, self._lot_rows])[entries.row], entries.col
        entries = coo_array((entries.data, where), shape=(solver.row_count, len(segments.jars)))
        self._segments = solver.add_columns(segments.cost, entries, 0, segments.jars)

    def whole_lots(self, unused_hours: Floats, clock: Clock) -> Ints:
        """Round and solve again: products with large multiples stay, broken limits get a margin."""
        least, best, solver = self._cost(self._fills), self._fills, self._solver
        limits, finest = self._root.limits, self._multiple.min()
        margin = np.concatenate([np.zeros(limits.jar_rows.stop), unused_hours])
        # Room for the last rounding costs less while every product can still help to make it.
        room = np.pad(finest / limits.jars_per_unit[limits.jar_rows], (0, len(unused_hours)))
        is_coarse = self._multiple > finest
        for rounding in range(tuning.TRIM_ROUNDINGS):
            allowed = self._allowed - margin - room * is_coarse.any()
            solver.set_row_bounds(self._limit_rows, -np.inf, allowed)
            values = solver.solve_relaxation(clock.remaining, dual=rounding > 0).values
            if values is None:
                break
            wanted = self._change @ values[self._segments]
            fills = self._rounded(wanted)
            if (cost := self._cost(fills)) < least:
                least, best = cost, fills
            change = (fills - self._fills)[self._is_chosen]
            if is_coarse.any():
                was_rounded = self._products[np.abs(wanted - change) > 1e-6]
                stays = is_coarse & np.isin(self._products, was_rounded)
                if rounding >= tuning.TRIM_COARSE_ROUNDINGS or not stays.any():
                    stays = is_coarse
                solver.set_row_bounds(self._lot_rows[stays], change[stays], change[stays])
                is_coarse = is_coarse & ~stays
                continue
            over = np.maximum(0, self._use @ change - self._allowed)
            over[values[self._over] > margin + 1e-9] = 0  # not the fault of rounding
            if (over * self._price).sum() <= 1e-5 * self._root.avoidable:
                break
            margin = np.where(over > 1e-9, 2 * (margin + over), margin)
        return best

    def _rounded(self, change: Floats) -> Ints:
        lots = np.zeros(self._fills.shape)
        lots[self._is_chosen] = change / self._multiple
        return self._root.pricer.changed_by(self._root.everyone, self._fills, lots, self._is_chosen)

    def _cost(self, fills: Ints) -> float:
        over = np.maximum(0, self._use @ (fills - self._fills)[self._is_chosen] - self._allowed)
        own = self._root.pricer.costs(self._root.everyone, fills)
        return float(own.sum() + (over * self._price).sum())
