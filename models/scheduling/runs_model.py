"""The runs bound's model: each kind of site gets chains, and shares of the jobs that they hold."""

import numpy as np
import pyomo.core as pyo

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints
from models.scheduling.allowance import Allowance
from models.scheduling.chains import Chains
from models.scheduling.structure import Structure, first_alike

_BLENDED_SIZES = 1.5  # the longer job of a blend over the shorter; more would weaken the bound


class RunsModel:
    """Like sites pool their hours. Jobs that differ only in size are merged into one lot."""

    def __init__(
        self, structure: Structure, chains: Chains, allowance: Allowance, whole_jobs: int
    ) -> None:
        week = structure.week
        kinds, self.sites = np.unique(structure.kind, return_counts=True)
        # On one site of each kind.
        self.room = allowance.hours(week)[kinds] + allowance.overtime + HOURS_TOLERANCE
        self.restart = chains.restart
        self._week, self._kinds, self._allowance = week, kinds, allowance

        least = structure.least_hours[kinds]
        shortest = least.min(axis=0)
        if allowance.limits_below_minimum(week):  # then a share must be true to its filling too
            least = np.vstack([least, week.fill_hours[kinds]])
        # A share of a lot stands for any of its jobs only if their hours are in proportion.
        proportions = np.round(least / shortest, 12)
        own = np.full(week.jobs, -1)
        whole = np.argsort(-shortest, kind="stable")[:whole_jobs]
        own[whole] = whole
        lot = first_alike(np.column_stack([chains.holds, own, proportions.T]))
        lots = np.unique(lot)
        hours = np.array([least[:, lot == at].sum(axis=1) for at in lots]).T
        group = first_alike(np.column_stack([chains.holds, own, np.isinf(least.T)])[lots])
        hours, is_kept = _blended(hours, group, shortest[lots])
        lots = lots[is_kept]
        self.hours, self._filling = np.split(hours[:, is_kept], [len(kinds)])  # by kind and lot
        self.is_whole, self.holds = own[lots] >= 0, chains.holds[lots]
        # Some chains, and the lots that no others hold, such as all with gluten.
        self._confined = [
            (some, (self.holds <= some).all(axis=1)) for some in np.unique(self.holds, axis=0)
        ]

    def build(self, cutoff: float) -> pyo.ConcreteModel:
        kinds, lots = range(len(self.sites)), range(len(self.holds))
        model = pyo.ConcreteModel()
        model.runs = pyo.Var(
            kinds,
            range(self.holds.shape[1]),
            within=pyo.NonNegativeIntegers,
            bounds=lambda _, kind, chain: (0, int(self.sites[kind])),
        )
        model.used = pyo.Var(
            kinds, bounds=lambda _, kind: (0, float(self.sites[kind] * self.room[kind]))
        )
        model.restarts = pyo.Var(kinds, within=pyo.NonNegativeIntegers)
        model.share = pyo.Var(
            [(kind, lot) for kind, lot in np.argwhere(self.hours < np.inf).tolist()],
            within=lambda _, kind, lot: pyo.Binary if self.is_whole[lot] else pyo.UnitInterval,
        )
        model.rules = pyo.ConstraintList()
        for lot in lots:
            shares = (model.share[kind, lot] for kind in kinds if self.hours[kind, lot] < np.inf)
            model.rules.add(pyo.quicksum(shares) == 1)
        for kind in kinds:
            self._add_kind(model, kind)
        for chains, confined in self._confined:
            if not chains.all() and (needed := self._sites_needed(confined)) > 1:
                runs = (_runs_of(model, kind, chains) for kind in kinds)
                model.rules.add(pyo.quicksum(runs) >= needed)
        if self._allowance.limits_extra_cost(self._week):
            self._limit_extra_cost(model)
        if self._allowance.limits_below_minimum(self._week):
            self._limit_below_minimum(model)
        total = pyo.quicksum(model.used.values())
        model.rules.add(total <= cutoff)
        model.total = pyo.Objective(expr=total)
        return model

    def _limit_extra_cost(self, model: pyo.ConcreteModel) -> None:
        regular = self.sites * (self._week.regular[self._kinds] + HOURS_TOLERANCE)
        model.extra = pyo.Var(range(len(regular)), within=pyo.NonNegativeReals)
        for kind, hours in enumerate(regular.tolist()):
            model.rules.add(model.used[kind] - model.extra[kind] <= hours)
        prices = enumerate(self._week.price[self._kinds].tolist())
        cost = pyo.quicksum(price * model.extra[kind] for kind, price in prices)
        model.rules.add(cost <= self._allowance.extra_cost)

    def _limit_below_minimum(self, model: pyo.ConcreteModel) -> None:
        minimum = self.sites * (self._week.minimum[self._kinds] - HOURS_TOLERANCE)
        model.below = pyo.Var(range(len(minimum)), within=pyo.NonNegativeReals)
        for kind, hours in enumerate(self._filling):
            lots = np.flatnonzero(hours < np.inf).tolist()
            filling = pyo.quicksum(float(hours[lot]) * model.share[kind, lot] for lot in lots)
            model.rules.add(filling + model.below[kind] >= float(minimum[kind]))
        model.rules.add(pyo.quicksum(model.below.values()) <= self._allowance.below_minimum)

    def _sites_needed(self, lots: Bools) -> int:
        """The fewest sites that could hold these lots, each at its best pace for any of them."""
        shortest = self.hours[:, lots].min(axis=0)
        pace = (shortest / self.hours[:, lots]).max(axis=1)
        largest_first = np.sort(np.repeat(self.room * pace, self.sites))[::-1]
        return 1 + int((largest_first.cumsum() < shortest.sum() - HOURS_TOLERANCE).sum())

    def _add_kind(self, model: pyo.ConcreteModel, kind: int) -> None:
        """Add the rules for one kind of site."""
        sites, room, hours = int(self.sites[kind]), float(self.room[kind]), self.hours[kind]
        usable = hours < np.inf

        def hours_of(lots: Bools) -> pyo.Expression:
            chosen = np.flatnonzero(lots & usable).tolist()
            return pyo.quicksum(float(hours[lot]) * model.share[kind, lot] for lot in chosen)

        # Where lots overflow a site, one row for them all says nearly as much as a row for each.
        unlinked = usable & ~self.holds.all(axis=1)
        for chains, confined in self._confined:
            if hours[confined & usable].sum() > room:
                model.rules.add(hours_of(confined) <= room * _runs_of(model, kind, chains))
                unlinked &= (self.holds != chains).any(axis=1)
        for lot in np.flatnonzero(unlinked).tolist():
            model.rules.add(model.share[kind, lot] <= _runs_of(model, kind, self.holds[lot]))
        runs = _runs_of(model, kind, np.ones_like(self.holds[0]))
        model.rules.add(runs <= sites + model.restarts[kind])
        load = hours_of(usable) + self.restart * model.restarts[kind]
        model.rules.add(load == model.used[kind])


def _runs_of(model: pyo.ConcreteModel, kind: int, chains: Bools) -> pyo.Expression:
    return pyo.quicksum(model.runs[kind, at] for at in np.flatnonzero(chains).tolist())


def _blended(hours: Floats, group: Ints, job_size: Floats) -> tuple[Floats, Bools]:
    """The hours by kind and lot with fewer lots in each group, and which lots are left.

    Where only speeds differ, a job is a blend of a shorter and a longer one on every site. Adding
    it to those two keeps every choice open, as its parts may still go where it would have gone.
    """
    blended, is_kept = hours.copy(), np.ones(len(group), dtype=np.bool_)
    for first in np.unique(group):
        lots = np.flatnonzero(group == first)
        lots, usable = lots[np.argsort(job_size[lots], kind="stable")], hours[:, first] < np.inf
        while len(lots) > 2:
            last = max(1, int((job_size[lots] <= _BLENDED_SIZES * job_size[lots[0]]).sum()) - 1)
            ends, between, lots = lots[[0, last]], lots[1:last], lots[last:]
            basis, wanted = hours[usable][:, ends], hours[usable][:, between]
            parts = np.linalg.lstsq(basis, wanted, rcond=None)[0]
            fits = (parts >= 0).all(axis=0) & (np.abs(basis @ parts - wanted) < 1e-10).all(axis=0)
            blended[np.ix_(usable, ends)] += basis * parts[:, fits].sum(axis=1)
            is_kept[between[fits]] = False
    return blended, is_kept
