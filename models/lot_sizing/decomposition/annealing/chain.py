"""One run of annealing: it cools, while the shared limits go from soft to hard."""

from dataclasses import dataclass

import numpy as np

from models.core import Clock, Floats, Plan
from models.core.compiling import RngState
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.annealing.kernel import anneal
from models.lot_sizing.decomposition.annealing.records import new_state, plan_of
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.parts.fitting import cut_overtime
from models.lot_sizing.parts.proposals import Proposals
from models.lot_sizing.tuning import Course


@dataclass(frozen=True, eq=False)
class Annealed:
    plan: Plan  # valid
    row_prices: Floats  # as they were while the limits were soft
    samples: list[Proposals]  # from that time, each with a proposal for every product
    was_hurried: bool


class Chain:
    def __init__(self, root: Root, start: Plan, row_prices: Floats, rng: RngState) -> None:
        problem, limits = root.problem, root.limits
        self._root = root
        self._state = state = new_state(problem, root.rules, limits, start, row_prices, rng)
        self._lines = state.gauges[-problem.hours.size :]
        jars = state.cells["jars"]
        self._fills = max(1, int(np.count_nonzero(jars)))
        self._lot = max(1.0, jars.sum() / self._fills)
        # Totals move in whole crates, so they can only come near their targets.
        crate = float(np.quantile(root.rules.lot_multiple, 0.1))
        self._margin = min(max(0.5, crate / 3), self._lot / 100)
        is_open = state.cells["largest_lot"][:, :-1] > 0
        units = (limits.uses * is_open.reshape(-1, 1)).max(axis=0).toarray()
        # A total that no move can change must not give way when targets are set.
        totals = np.append(is_open.any(axis=0), units)
        totals[totals == 0] = 1e-6
        narrow = np.array([row for circle in limits.circles for row in circle.rows], dtype=np.int64)
        self._narrow = narrow - limits.first_own_row + problem.weeks  # their gauges
        state.rows["price"][narrow] = state.rows["unit"][narrow] = 0
        state.gauges["price"][self._narrow] = 0
        self._hour = 1 / max(1.0, problem.rates.mean())
        self._per_jar = np.append(totals, np.full(problem.hours.size, self._hour))

    def run(self, course: Course, heat: float, work: float, clock: Clock) -> Annealed:
        """`heat` is for all fills together. A late chain cools faster, so that it still ends."""
        root, steps = self._root, tuning.STEPS
        sweep = max(tuning.LEAST_SWEEP, self._fills // tuning.SWEEPS_A_VISIT)
        planned = max(2, round(work / steps / sweep))
        prices, samples, done, started = [], [], 0, clock.elapsed
        for step, (share, give, pace) in enumerate(_along(course, self._lot)):
            sweeps = planned
            if done and (spent := clock.elapsed - started) > 0:
                affordable = 0.9 * clock.remaining / (steps - step) * done / spent
                sweeps = int(np.clip(affordable, 2, planned))
            self._step(sweeps, sweep, share * heat / self._fills, give, pace)
            done += sweeps
            if step in tuning.SAMPLED_STEPS:
                prices.append(self._row_prices())
                if step in tuning.SAMPLED_STEPS[::4]:
                    samples.append(self._proposals())
        plan = cut_overtime(root.problem, root.pricer, plan_of(root.problem, self._state))
        return Annealed(plan, np.mean(prices, axis=0), samples, done < planned * steps)

    def _step(self, sweeps: int, sweep: int, heat: float, give: float, pace: float) -> None:
        # At this heat, such a stiffness lets a gauge stray by about `give` jars.
        gives = np.full(len(self._per_jar), give)
        gives[self._narrow] = tuning.NARROW_GIVE
        self._state.gauges["stiffness"] = heat / 2 / (gives * self._per_jar) ** 2
        self._lines["leeway"] = self._lines["extra_price"] / 2 / self._lines["stiffness"]
        self._lines["high"] = self._lines["target"] - min(give / 2, 1.0) * self._hour
        reach = tuning.REACH * min(give, self._lot / 10)
        # Prices may move faster where fills are visited more often, and so answer sooner.
        pace *= (sweep / sweeps / self._fills) ** 0.5
        self._price_lost_sales()
        anneal(self._state, sweeps, sweep, heat, reach, min(0.5, pace), self._margin)
        self._scale_hour_prices()

    def _price_lost_sales(self) -> None:
        root, state = self._root, self._state
        if len(state.lost_factors):
            prices = state.weeks["lost_price"] = root.limits.lost_prices(state.rows["price"])
            state.cells["stockout_cost"][:, :-1] = root.rules.stockout_cost + prices

    def _scale_hour_prices(self) -> None:
        """When hours are short, no line's price helps until all have risen together."""
        lines = self._lines
        price, level, hours = (lines[name] for name in ("price", "level", "target"))
        hours = hours + (level + lines["shift"] - hours - lines["leeway"]).clip(0, lines["extra"])
        if (worth := (price * hours).sum()) > 0:
            overload = (price * (level - hours) * (lines["chosen_jobs"] > 0)).sum() / worth
            price *= np.exp(np.clip(tuning.OVERLOAD_GAIN * overload, -0.25, 0.25))

    def _row_prices(self) -> Floats:
        limits, capacity = self._root.limits, self._root.limits.capacity
        by_site = self._lines["price"].reshape(-1, len(capacity.speed)) / capacity.speed
        is_in_pool = np.eye(capacity.hours.shape[1])[capacity.pool_of]
        by_pool = (by_site[:, :, None] * is_in_pool).sum(axis=1) / is_in_pool.sum(axis=0)
        return np.append(self._state.rows["price"], by_pool).clip(0, limits.highest_price)

    def _proposals(self) -> Proposals:
        root, jars = self._root, self._state.cells["jars"][:, :-1].astype(np.int64)
        pools = root.limits.capacity.pool_of[self._state.jobs["site"][:, : len(jars)].T]
        fills = jars + np.maximum(0, root.problem.firm_quantity)
        return root.pricer.proposals(root.everyone, fills, np.where(jars > 0, pools, -1))


def _along(course: Course, lot: float) -> list[list[float]]:
    """For each step: the share of the heat, the give in jars, and the pace."""
    give = np.append(lot * np.array(course.give), 0).clip(tuning.LAST_GIVE)
    at = np.linspace(0, 1, tuning.STEPS)
    columns = [
        np.interp(at, tuning.TURNS, np.log(values)) for values in (course.heat, give, course.pace)
    ]
    return np.exp(columns).T.tolist()
