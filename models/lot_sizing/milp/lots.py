"""Fills, stock and their cost, as in the thesis (4.1 to 4.10), and the linking constraints."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from models.core import Problem
from models.core.components import ComponentLimit
from models.core.smoothing import smoothing_band
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.lot_sizing.milp.scope import Scope


class Lots:
    """Adds its variables and rules to a Pyomo model. What the scope gives stays a plain number.

    Closing stock is written as `level + surplus - shortfall`, which saves a row for the buffer.
    """

    def __init__(self, model: Any, problem: Problem, scope: Scope) -> None:
        self._model, self._problem, self._scope = model, problem, scope
        self.lowest = replay(problem, scope.least)  # more fills can only raise the stock
        self._is_decided = np.logical_or.accumulate(scope.is_sized, axis=1)  # by week of a fill
        self.varies = problem.on_release(self._is_decided, before=False)
        wanted = np.maximum(problem.buffer, self.lowest.closing)
        self.level = np.where(self.varies, wanted, self.lowest.closing)

        self.is_filled = (scope.least > 0).astype(int).astype(object)
        self.jars = scope.least.astype(object)
        self.closing = self.lowest.closing.astype(object)
        self.lost_sales = self.lowest.lost_sales.astype(object)
        self.shortfall = self.lowest.shortfall.astype(object)
        self.costs: list[Any] = [self._cost_of_what_is_given()]

        model.is_filled = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.is_resized = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.runs_out = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.multiples = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeIntegers)
        for name in ("surplus", "shortfall", "lost_sales", "excess", "overflow", "waived"):
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals))

    def add_product(self, product: int) -> None:
        item = self._problem.products[product]
        highest = int(self.lowest.opening[product, self.varies[product].argmax()])
        for filled in np.flatnonzero(self._is_decided[product]).tolist():
            self._lot_size_is_allowed(product, filled)
            self.costs.append(item.setup_cost * self.is_filled[product, filled])
            if (week := filled + item.release_weeks) >= self._problem.weeks:
                continue
            highest = self._highest_closing(product, week, highest)
            self._stock_balances(product, week)
            self._cover_is_within_shelf_life(product, week, highest)
            if product in self._scope.always_sold:
                self._a_jar_in_stock_is_sold(product, week, highest)
            self._pay_for(product, week)
        for week in range(self._problem.weeks if self._scope.is_steady else 0):
            self._a_change_is_paid_for(product, week)

    def add_linking_constraints(self) -> None:
        """Once all products have been added."""
        self._uneven_weeks_are_paid_for()
        self._overflow_is_paid_for()
        for limit in self._problem.component_limits:
            self._component_suffices(limit)

    def _uneven_weeks_are_paid_for(self) -> None:
        if not self._problem.smoothing_cost:
            return
        band, rules = smoothing_band(self._problem), self._model.rules
        total = [pyo.quicksum(jars) for jars in self.jars.T]
        pairs = band.earlier, band.later.tolist(), band.low.tolist(), band.high.tolist()
        for earlier, later, low, high in zip(*pairs, strict=True):
            excess = self._model.excess[later]
            rules.add(excess >= total[earlier] - high * total[later])
            rules.add(excess >= low * total[later] - total[earlier])
            self.costs.append(self._problem.smoothing_cost * excess)

    def _overflow_is_paid_for(self) -> None:
        if self._problem.max_stock is None:
            return
        for week, closing in enumerate(self.closing.T):
            overflow = self._model.overflow[week]
            self._model.rules.add(overflow >= pyo.quicksum(closing) - self._problem.max_stock)
            self.costs.append(self._problem.overflow_cost * overflow)

    def _component_suffices(self, limit: ComponentLimit) -> None:
        scope = self._scope
        # Given fills may be over the limit by a rounding error, and must stay feasible.
        allowed = np.maximum(limit.allowed, limit.used(scope.least))
        may_bind = limit.used(scope.most) > allowed
        may_bind[:-1] &= allowed[:-1] < allowed[1:]  # or the next week's row implies it
        for week in np.flatnonzero(may_bind).tolist():
            used = pyo.quicksum(
                units * jars
                for product, units in limit.component.per_jar.items()
                for jars in self.jars[product, limit.first : week + 1]
            )
            self._model.rules.add(used <= float(allowed[week]))

    def _lot_size_is_allowed(self, product: int, week: int) -> None:
        at, model, item = (product, week), self._model, self._problem.products[product]
        least, most = int(self._scope.least[at]), int(self._scope.most[at])
        if least == most:
            return
        multiples = model.multiples[at]
        multiples.bounds = least // item.lot_multiple, most // item.lot_multiple
        jars = self.jars[at] = item.lot_multiple * multiples
        if least == 0:
            is_filled = self.is_filled[at] = model.is_filled[at]
            model.rules.add(jars <= most * is_filled)
            # An empty job gains nothing, unless it bridges a listed changeover or earns a reward.
            may_gain = self._problem.changeovers or self._scope.is_steady
            if item.smallest_lot > 1 or may_gain:
                model.rules.add(jars >= item.smallest_lot * is_filled)

    def _stock_balances(self, product: int, week: int) -> None:
        at, model = (product, week), self._model
        for terms, variable, most in (
            (self.shortfall, model.shortfall, self.lowest.shortfall[at]),
            (self.lost_sales, model.lost_sales, self.lowest.lost_sales[at]),
        ):
            if most:
                terms[at] = variable[at]
                terms[at].setub(int(most))
        opening = self.closing[product, week - 1] if week else int(self.lowest.opening[at])
        self.closing[at] = int(self.level[at]) + model.surplus[at] - self.shortfall[at]
        sold = int(self._problem.net_demand[at]) - self.lost_sales[at]
        model.rules.add(self.closing[at] == opening + self.jars[self._fill_for(*at)] - sold)

    def _cover_is_within_shelf_life(self, product: int, week: int, highest: int) -> None:
        at, fill = (product, week), self._fill_for(product, week)
        limit = float(self._problem.cover_limit[at])
        if self._scope.most[fill] and not self._problem.is_firm[fill] and limit < np.inf:
            unfilled = max(0, highest - limit) * (1 - self.is_filled[fill])
            self._model.rules.add(self.closing[at] <= limit + unfilled)

    def _a_jar_in_stock_is_sold(self, product: int, week: int, highest: int) -> None:
        """Sales are lost only in a week that ends with no stock."""
        at, model = (product, week), self._model
        if not self.lowest.lost_sales[at]:
            return
        runs_out, buffer = model.runs_out[at], int(self.level[at])
        model.rules.add(self.lost_sales[at] <= int(self.lowest.lost_sales[at]) * runs_out)
        model.rules.add(model.surplus[at] <= max(0, highest - buffer) * (1 - runs_out))
        if buffer:
            model.rules.add(self.shortfall[at] >= buffer * runs_out)

    def _pay_for(self, product: int, week: int) -> None:
        at, item = (product, week), self._problem.products[product]
        self.costs += (
            item.holding_cost * self.closing[at],
            float(self._problem.stockout_cost[at]) * self.lost_sales[at],
            item.buffer_cost * self.shortfall[at],
        )

    def _a_change_is_paid_for(self, product: int, week: int) -> None:
        at, model, steadiness = (product, week), self._model, steadiness_of(self._problem)
        kept, is_filled = int(steadiness.plan.fills[at]), self.is_filled[at]
        is_resized = int(self._scope.least[at] not in (0, kept))
        if steadiness.resize_cost[at] and self._scope.is_sized[at]:
            is_resized, more = model.is_resized[at], self.jars[at] - kept * is_filled
            model.rules.add(more <= int(self._scope.most[at]) * is_resized)
            model.rules.add(-more <= kept * is_resized)
        self.costs.append(float(steadiness.surcharge[at]) * is_filled)
        self.costs.append(float(steadiness.resize_cost[at]) * is_resized)
        if steadiness.waived[at]:
            model.waived[at].setub(int(steadiness.waived[at]))
            model.rules.add(model.waived[at] <= self.shortfall[at])
            self.costs.append(-float(steadiness.buffer_cost[product]) * model.waived[at])

    def _highest_closing(self, product: int, week: int, highest_opening: int) -> int:
        at, fill = (product, week), self._fill_for(product, week)
        left = highest_opening - int(self._problem.net_demand[at])
        filled = min(left + self._scope.most[fill], self._problem.cover_limit[at])
        return int(max(0, left + self._scope.least[fill], filled))

    def _fill_for(self, product: int, week: int) -> tuple[int, int]:
        """The one that is released in that week."""
        return product, week - self._problem.products[product].release_weeks

    def _cost_of_what_is_given(self) -> float:
        amounts = {
            "holding_cost": self.lowest.closing * ~self.varies,
            "setup_cost": (self._scope.least > 0) * ~self._is_decided,
            "buffer_cost": self.lowest.shortfall * ~self.varies,
        }
        lost = self._problem.stockout_cost * self.lowest.lost_sales
        return float(lost[~self.varies].sum()) + sum(
            float(self._problem.per_product(price) @ amount.sum(1, dtype=float))
            for price, amount in amounts.items()
        )
