"""A lower bound that counts campaigns, and with them deep cleans: a small integer programme.

A campaign is a stretch of a line that needs only the shortest changeovers. Under the allergen
rules it lies between two deep cleans, and its allergen sets form a chain, each contained in the
next: for example none, gluten, and gluten with nuts. In the programme, each kind of site gets a
number of campaigns of each chain, and shares of the jobs that those hold.
"""

from typing import NamedTuple

import numpy as np
import pyomo.core as pyo
from scipy.sparse.csgraph import shortest_path

from models.core import HOURS_TOLERANCE, Bools, Clock, Floats, Ints
from models.core.budget import SolverName
from models.scheduling.ranking import Limits
from models.scheduling.structure import PROOF_TOLERANCE, Structure, first_alike
from models.scheduling.tuning import BOUNDS
from models.solvers import INTEGER_TOLERANCE, MipOptions, Solver


class Chains(NamedTuple):
    holds: Bools  # by job and chain
    deep_clean: float  # the fewest hours added before a campaign that is not the first of its line
    is_uniform: bool  # whether every deep clean adds just those hours


def chains_of(structure: Structure) -> Chains | None:
    """Sets of jobs such that every campaign is within one, if the changeovers have this form."""
    extra = structure.extra_changeover
    is_dear = (extra > HOURS_TOLERANCE) & ~np.eye(len(extra), dtype=np.bool_)
    first_jobs, state = np.unique(first_alike(is_dear), return_inverse=True)
    if len(first_jobs) > BOUNDS.most_chains or not is_dear.any():
        return None
    deep_clean = float(extra[is_dear].min())
    if deep_clean < np.median(extra[is_dear]) / BOUNDS.clean_spread:
        return None
    leads_to = ~is_dear[first_jobs] @ (state[:, None] == np.arange(len(first_jobs)))
    reaches = shortest_path(leads_to, unweighted=True) < np.inf
    alike = reaches & reaches.T
    below = reaches & ~alike
    is_first = ~np.tril(alike, -1).any(axis=1)  # of the states that can all follow each other
    is_next, starts = below & ~(below @ below) & is_first, ~below.any(axis=0) & is_first
    growing, chains = [[start] for start in np.flatnonzero(starts)], []
    while growing:
        chain = growing.pop()
        if is_next[chain[-1]].any():
            growing += [[*chain, following] for following in np.flatnonzero(is_next[chain[-1]])]
        else:
            chains.append(alike[chain].any(axis=0))
        if len(chains) > BOUNDS.most_chains:
            return None
    is_uniform = bool(extra.max() <= deep_clean + HOURS_TOLERANCE)
    return Chains(np.array(chains).T[state], deep_clean, is_uniform)


class CampaignBound(NamedTuple):
    bound: float = -np.inf  # on total hours
    allowed: Bools | None = None  # by site and job: what the best chains hold, if any were found
    is_cut_short: bool = False  # more nodes could raise the bound


class CampaignModel:
    """Identical sites pool their hours. Jobs that differ only in size are merged into one lot.

    The `whole_jobs` longest jobs may not be split between kinds of site.
    """

    def __init__(
        self, structure: Structure, chains: Chains, limits: Limits, whole_jobs: int
    ) -> None:
        week = structure.week
        kinds, self.sites = np.unique(structure.kind, return_counts=True)
        # On one site of each kind.
        self.room = limits.hours(week)[kinds] + limits.overtime + HOURS_TOLERANCE
        self._structure, self._week, self._kinds = structure, week, kinds
        self._chains, self._limits = chains, limits
        self._has_minimums = limits.below_minimum < week.minimum.sum()

        least = structure.least_hours[kinds]
        shortest = least.min(axis=0)
        if self._has_minimums:  # then a share must be true to its filling too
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

    def solve(self, cutoff: float, nodes: float, name: SolverName, clock: Clock) -> CampaignBound:
        """Look only for solutions up to `cutoff`, which is the bound if there are none.

        Chains with little work fit almost anywhere, so branching on them grows the tree and hardly
        the bound. Their campaigns may be fractions at first, and are made whole a chain at a time.
        """
        if self.hours.size > BOUNDS.most_shares:
            return CampaignBound()
        solver = Solver(model := self._build(cutoff), name)
        columns = solver.columns(model.campaigns).reshape(len(self.sites), -1)
        hours, holds = self._structure.least_hours.min(axis=0), self._chains.holds
        work = (hours * ~holds.all(axis=1)) @ holds  # without jobs that fit any chain
        is_whole = work >= min(work.max(), BOUNDS.light_chain * hours.sum() / self._week.sites)
        solver.set_integer(columns[:, ~is_whole].ravel(), False)

        bound, allowed = -np.inf, None
        nodes_left = 1 + int(nodes * min(1, BOUNDS.usual_columns / solver.column_count))
        while True:
            solution = solver.solve(clock.remaining, MipOptions(BOUNDS.gap, nodes_left))
            if solution.status == "infeasible":
                return CampaignBound(cutoff)
            if solution.bound is not None:
                bound = max(bound, solution.bound - PROOF_TOLERANCE / 2)
            if solution.values is None:
                return CampaignBound(bound, allowed, is_cut_short=True)
            counts = solution.values[columns]
            is_split = ~is_whole & (np.abs(counts - counts.round()) > INTEGER_TOLERANCE).any(axis=0)
            # Until all campaigns are whole, annealing is left to place the chains with little work.
            allowed = (self._dealt_to_sites(counts) | (~is_whole & is_split.any())) @ holds.T
            if not is_split.any():
                return CampaignBound(bound, allowed, is_cut_short=solution.nodes >= nodes_left)
            nodes_left -= solution.nodes + BOUNDS.nodes_to_start
            if nodes_left < 2 * solution.nodes + BOUNDS.nodes_to_start:  # the next tree is larger
                return CampaignBound(bound, allowed, is_cut_short=True)
            heaviest = np.where(is_split, work, -1).argmax()
            is_whole[heaviest] = True
            solver.set_integer(columns[:, heaviest])

    def _dealt_to_sites(self, counts: Floats) -> Bools:
        """By site and chain: whether it gets one of the campaigns counted by kind and chain."""
        chosen = np.zeros((self._week.sites, counts.shape[1]), dtype=np.bool_)
        for kind, count in zip(self._kinds, counts.round().astype(np.int64), strict=True):
            chains = np.repeat(np.arange(len(count)), count)
            sites = np.flatnonzero(self._structure.kind == kind)
            chosen[np.resize(sites, len(chains)), chains] = True
        return chosen

    def _build(self, cutoff: float) -> pyo.ConcreteModel:
        kinds, lots = range(len(self.sites)), range(len(self.holds))
        model = pyo.ConcreteModel()
        most, room = self.sites.tolist(), (self.sites * self.room).tolist()
        model.campaigns = pyo.Var(
            kinds,
            range(self.holds.shape[1]),
            within=pyo.NonNegativeIntegers,
            bounds=lambda _, kind, chain: (0, most[kind]),
        )
        model.used = pyo.Var(kinds, bounds=lambda _, kind: (0, room[kind]))
        model.deep_cleans = pyo.Var(kinds, within=pyo.NonNegativeIntegers)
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
                campaigns = (_campaigns_of(model, kind, chains) for kind in kinds)
                model.rules.add(pyo.quicksum(campaigns) >= needed)
        if 0 < self._limits.extra_cost < np.inf and self._week.extra_price.any():
            self._limit_extra_cost(model)
        if self._has_minimums:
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
        prices = enumerate(self._week.extra_price[self._kinds].tolist())
        cost = pyo.quicksum(price * model.extra[kind] for kind, price in prices)
        model.rules.add(cost <= self._limits.extra_cost)

    def _limit_below_minimum(self, model: pyo.ConcreteModel) -> None:
        minimum = self.sites * (self._week.minimum[self._kinds] - HOURS_TOLERANCE)
        model.below = pyo.Var(range(len(minimum)), within=pyo.NonNegativeReals)
        for kind, hours in enumerate(self._filling):
            lots = np.flatnonzero(hours < np.inf).tolist()
            filling = pyo.quicksum(float(hours[lot]) * model.share[kind, lot] for lot in lots)
            model.rules.add(filling + model.below[kind] >= float(minimum[kind]))
        model.rules.add(pyo.quicksum(model.below.values()) <= self._limits.below_minimum)

    def _sites_needed(self, lots: Bools) -> int:
        """The fewest sites that could hold these lots, each at its best pace for any of them."""
        shortest = self.hours[:, lots].min(axis=0)
        pace = (shortest / self.hours[:, lots]).max(axis=1)
        largest_first = np.sort(np.repeat(self.room * pace, self.sites))[::-1]
        return 1 + int((largest_first.cumsum() < shortest.sum() - HOURS_TOLERANCE).sum())

    def _add_kind(self, model: pyo.ConcreteModel, kind: int) -> None:
        sites, room, hours = int(self.sites[kind]), float(self.room[kind]), self.hours[kind]
        usable = hours < np.inf

        def hours_of(lots: Bools) -> pyo.Expression:
            chosen = np.flatnonzero(lots & usable).tolist()
            return pyo.quicksum(float(hours[lot]) * model.share[kind, lot] for lot in chosen)

        # Where lots overflow a site, one row for them all says nearly as much as a row for each.
        unlinked = usable & ~self.holds.all(axis=1)
        for chains, confined in self._confined:
            if hours[confined & usable].sum() > room:
                model.rules.add(hours_of(confined) <= room * _campaigns_of(model, kind, chains))
                unlinked &= (self.holds != chains).any(axis=1)
        for lot in np.flatnonzero(unlinked).tolist():
            model.rules.add(model.share[kind, lot] <= _campaigns_of(model, kind, self.holds[lot]))
        campaigns = _campaigns_of(model, kind, np.ones_like(self.holds[0]))
        model.rules.add(campaigns <= sites + model.deep_cleans[kind])
        load = hours_of(usable) + self._chains.deep_clean * model.deep_cleans[kind]
        model.rules.add(load == model.used[kind])


def _campaigns_of(model: pyo.ConcreteModel, kind: int, chains: Bools) -> pyo.Expression:
    return pyo.quicksum(model.campaigns[kind, at] for at in np.flatnonzero(chains).tolist())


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
            is_near = job_size[lots] <= BOUNDS.blended_sizes * job_size[lots[0]]
            last = max(1, int(is_near.sum()) - 1)
            ends, between, lots = lots[[0, last]], lots[1:last], lots[last:]
            basis, wanted = hours[usable][:, ends], hours[usable][:, between]
            parts = np.linalg.lstsq(basis, wanted, rcond=None)[0]
            fits = (parts >= 0).all(axis=0) & (np.abs(basis @ parts - wanted) < 1e-10).all(axis=0)
            blended[np.ix_(usable, ends)] += basis * parts[:, fits].sum(axis=1)
            is_kept[between[fits]] = False
    return blended, is_kept
