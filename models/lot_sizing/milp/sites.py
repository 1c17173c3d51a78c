"""Sites in the model: every fill is a job on a site that may fill it, within the site's hours."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from models.core import HOURS_TOLERANCE, Lines, Problem
from models.core.timetable import extra_hours_cost
from models.lot_sizing.milp.changeovers import Jobs, order_of_runs, over_micro_periods, over_runs
from models.lot_sizing.milp.lots import Lots
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.parts.capacity import shortest_changeovers
from models.lot_sizing.parts.data import families_of


class Sites:
    """Adds each week in one of three ways: with given lines, site by site, or as one pool."""

    def __init__(self, model: Any, problem: Problem, scope: Scope, lots: Lots) -> None:
        self._model, self._problem, self._scope, self._lots = model, problem, scope, lots
        self._shortest = shortest_changeovers(problem)
        self._jobs: dict[tuple[int, int], dict[int, Any]] = defaultdict(dict)  # by site and week
        self._periods: dict[tuple[int, int], int] = {}
        self.deep_cleans: list[Any] = [0] * problem.weeks
        self.extra_hours_cost: list[Any] = [0] * problem.weeks
        for name in ("on_site", "in_period", "overtime"):
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.Binary))
        model.extra_hours = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        model.flow = pyo.VarList(domain=pyo.NonNegativeReals)

    def add_week(self, week: int) -> None:
        if week in self._scope.given_lines:
            self._given_lines_fit(week)
        elif week in self._scope.weeks_by_site:
            for site, jars in self._each_fill_is_on_one_site(week).items():
                self._line_fits(site, week, jars)
        elif self._scope.most[:, week].any():
            self._pooled_hours_suffice(week)

    def lines(self, week: int, is_filled: np.ndarray) -> Lines:
        """The solved model's lines, for a week that it modelled site by site."""
        lines = []
        for site in range(len(self._problem.sites)):
            jobs = self._jobs[site, week]
            here = [p for p, on in jobs.items() if is_filled[p] and pyo.value(on) > 0.5]
            if self._problem.changeovers:
                periods, slot = range(self._periods.get((site, week), 0)), self._model.in_period
                line = (p for at in periods for p in here if slot[p, site, week, at].value > 0.5)
                lines.append(tuple(line))
            else:
                lines.append(order_of_runs(self._problem, here) if here else ())
        return tuple(lines)

    def _given_lines_fit(self, week: int) -> None:
        problem = self._problem
        for site, line in enumerate(self._scope.given_lines[week]):
            pairs = list(zip((None, *line), line, strict=False))
            self.deep_cleans[week] += sum(problem.is_deep_clean(*pair) for pair in pairs)
            if self._scope.is_sized[list(line), week].any():
                changeovers = sum(problem.changeover_hours(site, *pair) for pair in pairs)
                filling = self._filling_hours(site, {p: self._lots.jars[p, week] for p in line})
                self._model.rules.add(filling + changeovers <= self._paid_hours(site, week))
            else:
                jars = self._scope.least[:, week]
                self.extra_hours_cost[week] += extra_hours_cost(problem, week, site, line, jars)

    def _pooled_hours_suffice(self, week: int) -> None:
        """A relaxation: hours weighted by speed, the shortest changeovers, and no firm orders."""
        problem, lots = self._problem, self._lots
        products = np.flatnonzero(self._scope.most[:, week])
        chosen = products[~problem.is_firm[products, week]]
        if self._scope.is_sized[:, week].any():
            speed = np.maximum(problem.rates.max(axis=0) / problem.rates.max(), 1e-9)
            per_jar = 1 / (problem.rates[chosen] / speed).max(axis=1)
            per_fill = (self._shortest[chosen] * speed).min(axis=1)
            jars, is_filled = lots.jars[chosen, week], lots.is_filled[chosen, week]
            used = pyo.quicksum(jars * per_jar.astype(object) + is_filled * per_fill.astype(object))
            hours = (s * self._paid_hours(site, week) for site, s in enumerate(speed.tolist()))
            self._model.rules.add(used <= pyo.quicksum(hours))
        if self._scope.deep_cleans:
            usable = (problem.hours[:, week] > 0) | (len(chosen) < len(products))
            jobs = {product: lots.is_filled[product, week] for product in products.tolist()}
            self.deep_cleans[week] = over_runs(self._model, problem, jobs, int(usable.sum()))[1]

    def _each_fill_is_on_one_site(self, week: int) -> dict[int, dict[int, Any]]:
        """Returns the jars by site and product."""
        model, scope, lots = self._model, self._scope, self._lots
        jars: dict[int, dict[int, Any]] = defaultdict(dict)
        for product in np.flatnonzero(scope.most[:, week]).tolist():
            at, room = (product, week), self._room_by_site(product, week)
            if len(room) == 1:
                (site,) = room
                self._jobs[site, week][product] = lots.is_filled[at]
                jars[site][product] = lots.jars[at]
                continue
            for site, most in room.items():
                on_site = self._jobs[site, week][product] = model.on_site[product, site, week]
                if scope.is_sized[at]:
                    jars[site][product] = model.flow.add()
                    model.rules.add(jars[site][product] <= most * on_site)
                else:
                    jars[site][product] = lots.jars[at] * on_site
            sites = (model.on_site[product, site, week] for site in room)
            model.rules.add(sum(sites) == lots.is_filled[at])
            if scope.is_sized[at]:
                model.rules.add(sum(jars[site][product] for site in room) == lots.jars[at])
        return jars

    def _room_by_site(self, product: int, week: int) -> dict[int, float]:
        """The most jars on each site that may take the job."""
        problem, most = self._problem, float(self._scope.most[product, week])
        if (product, week) in self._scope.given_sites:
            return {self._scope.given_sites[product, week]: most}
        if problem.is_firm[product, week]:
            allowed = problem.sites_of_orders[product, week]
            return dict.fromkeys(np.flatnonzero(allowed).tolist(), most)
        rates = problem.rates[product]
        hours = problem.most_hours[:, week] + HOURS_TOLERANCE - self._shortest[product]
        room = np.minimum(most, np.floor(rates * np.maximum(hours, 0))).tolist()
        smallest = problem.products[product].smallest_lot
        return {site: jars for site, jars in enumerate(room) if jars >= smallest}

    def _line_fits(self, site: int, week: int, jars: Jobs) -> None:
        model, problem, jobs = self._model, self._problem, self._jobs[site, week]
        periods = self._periods[site, week] = self._micro_periods(site, week)
        if problem.changeovers:
            changeovers, cleans = over_micro_periods(model, problem, jobs, site, week, periods)
        else:
            changeovers, cleans = over_runs(model, problem, jobs)
            if self._scope.micro_periods and periods < len(jobs):
                self._require(sum(jobs.values()) <= periods)
        self.deep_cleans[week] += cleans
        available = self._paid_hours(site, week) + self._overtime_hours(site, week)
        self._require(self._filling_hours(site, jars) + changeovers <= available)

    def _paid_hours(self, site: int, week: int) -> Any:
        """The regular hours and the extra ones that the model buys. Once for a site and week."""
        problem = self._problem
        regular, on_offer = float(problem.hours[site, week]), float(problem.extra_hours[site, week])
        if not on_offer:
            return regular
        bought = self._model.extra_hours[site, week]
        bought.setub(on_offer)
        self.extra_hours_cost[week] += float(problem.extra_hour_cost[site]) * bought
        return regular + bought

    def _overtime_hours(self, site: int, week: int) -> Any:
        """Only firm orders may cause overtime, and a site in overtime gets nothing else.

        It has used all of its extra hours first, and pays for them.
        """
        problem, jobs = self._problem, self._jobs[site, week]
        firm = {p: int(problem.firm_quantity[p, week]) for p in jobs if problem.is_firm[p, week]}
        longest = self._filling_hours(site, firm) + sum(
            max(problem.changeover_hours(site, previous, product) for previous in (None, *firm))
            for product in firm
        )
        beyond = longest - float(problem.most_hours[site, week])
        if beyond <= 0:
            return 0
        overtime = self._model.overtime[site, week]
        for product in sorted(jobs.keys() - firm.keys()):
            self._model.rules.add(jobs[product] + overtime <= 1)
        if on_offer := float(problem.extra_hours[site, week]):
            self._model.rules.add(self._model.extra_hours[site, week] >= on_offer * overtime)
        return beyond * overtime

    def _micro_periods(self, site: int, week: int) -> int:
        """As many as jobs can fit, or as the scope allows; firm orders always have enough."""
        problem, products = self._problem, list(self._jobs[site, week])
        smallest, given = problem.per_product("smallest_lot"), self._scope.least[:, week].clip(1)
        least = np.where(self._scope.is_open[:, week], smallest, given)[products]
        hours = np.sort(least / problem.rates[products, site] + self._shortest[products, site])
        fitting = int((np.cumsum(hours) <= problem.most_hours[site, week] + HOURS_TOLERANCE).sum())
        firm = int(problem.is_firm[products, week].sum())
        return max(1, firm, min(fitting, self._scope.micro_periods or fitting))

    def _filling_hours(self, site: int, jars: Jobs) -> Any:
        rates = self._problem.rates[:, site]
        return pyo.quicksum(1 / float(rates[product]) * count for product, count in jars.items())

    def _require(self, condition: Any) -> None:
        """A condition with no variable concerns given fills only, which the caller answers for."""
        if not isinstance(condition, bool):
            self._model.rules.add(condition)


def variables_by_site(problem: Problem, scope: Scope, week: int) -> int:
    """About how many variables it takes to model a week site by site."""
    products = np.flatnonzero(scope.most[:, week])
    per_site = 2 * len(products)
    if problem.changeovers:
        families = len(np.unique(families_of(problem)[products]))
        periods = min(len(products), scope.micro_periods or len(products))
        per_site += periods * (len(products) + families**2)
    return per_site * len(problem.sites)
