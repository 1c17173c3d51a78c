"""One run of annealing: the temperature falls, while the constraints go from soft to hard."""

from dataclasses import dataclass

import numpy as np

from models.core import Clock, Floats, Plan
from models.core.compiling import RngState
from models.lot_sizing.decomposition.annealing.conversion import new_state, plan_of
from models.lot_sizing.decomposition.annealing.moves import anneal
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import CoolingSchedule
from models.lot_sizing.parts.fitting import cut_until_valid
from models.lot_sizing.parts.pricing import Columns

_MIN_SWEEPS = 2  # in a step, since the first leaves the multipliers as they are


@dataclass(frozen=True, eq=False)
class Annealed:
    plan: Plan  # valid
    duals: Floats  # the mean multipliers while the constraints were soft, by linking constraint
    samples: list[Columns]  # the fills at some moments of that time, with a column a product
    was_hurried: bool


class Annealer:
    def __init__(self, relaxation: Relaxation, start: Plan, duals: Floats, rng: RngState) -> None:
        problem, linking = relaxation.problem, relaxation.constraints
        self._relaxation, self._params = relaxation, relaxation.options.annealing
        self.state = state = new_state(relaxation, start, duals, rng)
        self._lines = state.constraints[-problem.hours.size :]
        self._fills = max(1, int(np.count_nonzero(state.cells["jars"])))
        self._mean_lot = max(1.0, state.cells["jars"].sum() / self._fills)
        # Totals move in whole crates, so they aim a part of a small crate inside their limits.
        crate = float(np.quantile(relaxation.data.lot_multiple, 0.1))
        self._margin = min(max(0.5, crate / 3), self._mean_lot / 100)
        is_open = state.cells["largest_lot"][:, :-1] > 0
        units = abs(linking.uses * is_open.reshape(-1, 1)).max(axis=0).toarray()
        totals = np.append(is_open.any(axis=0), units)
        totals[totals == 0] = 1e-6  # one that no move can change must not yield in the projection
        self._hours_per_jar = 1 / max(1.0, problem.rates.mean())
        self._per_jar = np.append(totals, np.full(problem.hours.size, self._hours_per_jar))
        # A cluster's rows start kept, and stay so. They need no multiplier and no margin.
        rows = np.array([row for one in linking.clusters for row in one.rows], dtype=np.int64)
        self._hard = rows - linking.first_own_row + problem.weeks
        state.rows["multiplier"][rows] = state.rows["unit"][rows] = 0
        state.constraints["multiplier"][self._hard] = 0

    def run(
        self, schedule: CoolingSchedule, temperature: float, work: float, clock: Clock
    ) -> Annealed:
        """`temperature` is for all fills together. A late run cools faster, so that it ends."""
        relaxation, params, steps = self._relaxation, self._params, self._params.steps
        sweep_work = max(params.min_sweep_work, self._fills // params.sweeps_per_pass)
        planned = max(_MIN_SWEEPS, round(work / steps / sweep_work))
        duals, samples, done = [], [], 0
        for step, (share, tolerance, step_size) in enumerate(self._interpolate(schedule)):
            sweeps = planned
            if done and (spent := clock.elapsed) > 0:
                affordable = params.time_share * clock.remaining / (steps - step) * done / spent
                sweeps = int(np.clip(affordable, _MIN_SWEEPS, planned))
            self._step(sweeps, sweep_work, share * temperature / self._fills, tolerance, step_size)
            done += sweeps
            if step in params.sampled_steps:
                duals.append(self._duals())
            if step in params.sampled_steps[:: params.steps_per_sample]:
                samples.append(self._columns())
        plan = plan_of(relaxation.problem, self.state)
        plan = cut_until_valid(relaxation.problem, relaxation.data, plan)
        return Annealed(plan, np.mean(duals or [self._duals()], 0), samples, done < planned * steps)

    def _interpolate(self, schedule: CoolingSchedule) -> list[list[float]]:
        """For each step: the share of the temperature, the tolerance in jars, and the step size."""
        params, at = self._params, np.linspace(0, 1, self._params.steps)
        tolerance = (self._mean_lot * np.array(schedule.tolerance)).clip(params.min_tolerance)
        logs = np.log([schedule.temperature, tolerance, schedule.step_size])
        return np.exp([np.interp(at, params.breakpoints, values) for values in logs]).T.tolist()

    def _step(
        self, sweeps: int, sweep_work: int, temperature: float, tolerance: float, step_size: float
    ) -> None:
        state, lines, params = self.state, self._lines, self._params
        # At this temperature, such a weight lets a level stray by about `tolerance` jars.
        tolerances = np.full(len(self._per_jar), tolerance)
        tolerances[self._hard] = params.cluster_tolerance
        state.constraints["weight"] = temperature / 2 / (tolerances * self._per_jar) ** 2
        lines["extra_threshold"] = lines["extra_cost"] / 2 / lines["weight"]
        lines["high"] = lines["target"] - min(tolerance / 2, 1.0) * self._hours_per_jar
        if len(state.lost_factors):
            prices = self._relaxation.constraints.lost_prices(state.rows["multiplier"])
            state.weeks["lost_price"] = prices
            pricer, on_lost = self._relaxation.pricer, state.cells["stockout_cost"][:, :-1]
            on_lost[:] = pricer.stockout_costs(prices, pricer.all_products)
        min_resize = params.resize_by_tolerance * min(tolerance, self._mean_lot / 10)
        # Multipliers may move faster where fills are visited more often, and so answer sooner.
        visit_rate = sweep_work / sweeps / self._fills
        step_size = min(params.max_step_size, step_size * visit_rate**0.5)
        anneal(state, sweeps, sweep_work, temperature, min_resize, step_size, self._margin)
        self._scale_hour_multipliers()

    def _scale_hour_multipliers(self) -> None:
        """When hours are short, no line's multiplier helps until all have risen together."""
        lines, most = self._lines, self._params.max_overload_step
        multiplier, level, regular = (lines[name] for name in ("multiplier", "level", "target"))
        beyond = level + lines["shift"] - regular - lines["extra_threshold"]
        hours = regular + beyond.clip(0, lines["extra"])
        if (worth := (multiplier * hours).sum()) > 0:
            overload = (multiplier * (level - hours) * (lines["chosen_jobs"] > 0)).sum() / worth
            multiplier *= np.exp(np.clip(self._params.overload_gain * overload, -most, most))

    def _duals(self) -> Floats:
        """The multipliers as the master has them: for hours, the mean of each pool's sites."""
        capacity, max_dual = self._relaxation.capacity, self._relaxation.constraints.max_dual
        by_site = self._lines["multiplier"].reshape(-1, len(capacity.speed)) / capacity.speed
        is_in_pool = np.eye(capacity.hours.shape[1])[capacity.pool_of]
        by_pool = (by_site[:, :, None] * is_in_pool).sum(axis=1) / is_in_pool.sum(axis=0)
        return np.append(self.state.rows["multiplier"], by_pool).clip(0, max_dual)

    def _columns(self) -> Columns:
        pricer, jars = self._relaxation.pricer, self.state.cells["jars"][:, :-1].astype(np.int64)
        pools = pricer.capacity.pool_of[self.state.jobs["site"][:, : len(jars)].T]
        fills = jars + np.maximum(0, self._relaxation.problem.firm_quantity)
        return pricer.columns(pricer.all_products, fills, np.where(jars > 0, pools, -1))
