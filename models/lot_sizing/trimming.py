"""Trimming: with every job in its place in a line, a linear programme sets the quantities."""

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, kron, vstack

from models.arrays import Bools, Floats, Ints
from models.limits import Clock
from models.lot_sizing.fitting import cut_overtime, pack_weeks
from models.lot_sizing.leeway import leeway
from models.lot_sizing.master import shared_model
from models.lot_sizing.relaxation import OutOfTime
from models.lot_sizing.root import Root
from models.plan import Plan
from models.problem import HOURS_TOLERANCE, Problem
from models.solvers import Solver
from models.timetable import time_line

_SAMPLED_PRODUCTS = 400  # enough to smooth the weeks, however many there are
_ROUNDINGS, _ROUNDINGS_TO_FIX_MULTIPLES = 16, 6
DEBUG=False; SEQ=(True,True,False,False); PAD=.03

def settle(root: Root, fills: Ints, start: Plan, dice: np.random.Generator, clock: Clock) -> Plan:
    """A valid plan close to fills that may overfill the sites and break the smoothing band."""
    problem = root.problem
    plan = pack_weeks(problem, fills, start.lines, dice, threads=root.threads)
    for is_pooled in SEQ:
        sites, spare = _places(problem, plan)
        is_free = ((spare[np.arange(problem.weeks), sites] < 0) & (sites >= 0)).any(axis=1)
        is_free[dice.permutation(root.everyone)[:_SAMPLED_PRODUCTS]] = True
        sites[~is_free] = -1
        if (sites < 0).all():
            break
        fills = _Trimming(root, plan.fills, sites, spare, is_pooled).whole_lots(clock)
        plan = Plan(fills, plan.lines)
        if DEBUG: print('  over', np.maximum(0,-spare).sum().round(2), is_pooled, (root.pricer.costs(root.everyone,fills).sum()-root.bound)/root.avoidable*100)
        if (_places(problem, plan)[1] >= 0).all():
            return plan
        plan = pack_weeks(problem, fills, plan.lines, dice, threads=root.threads)
        if (_places(problem, plan)[1] >= 0).all():
            return plan
    return cut_overtime(problem, root.pricer, plan)


def _places(problem: Problem, plan: Plan) -> tuple[Ints, Floats]:
    """Each chosen fill's site, or -1, and the hours to spare by week and site."""
    sites, spare = np.full(plan.fills.shape, -1), problem.hours.T + HOURS_TOLERANCE / 2
    for week, lines in enumerate(plan.lines):
        for site, line in enumerate(lines):
            if chosen := [product for product in line if not problem.is_firm[product, week]]:
                sites[chosen, week] = site
                jobs = time_line(problem, week, site, line, plan.fills[:, week])
                spare[week, site] -= jobs[-1].end_hour
    return sites, spare


class _Trimming:
    """Every variable is a change to the fills as they are, which makes those a good start."""

    def __init__(self, root: Root, fills: Ints, sites: Ints, spare: Floats, is_pooled: bool) -> None:
        problem, rules, smoothing = root.problem, root.pricer.rules, root.limits.smoothing
        self._pricer, self._fills, self._tolerance = root.pricer, fills, 1e-5 * root.avoidable
        self._products, self._weeks = products, weeks = np.nonzero(sites >= 0)
        self._multiple, each = rules.lot_multiple[products], np.arange(len(products))
        pieces = leeway(root.pricer, fills, products, weeks)
        # By fill and piece: a piece adds to its own fill, and takes what it carries off the next.
        has_next = np.diff(products, append=-1)[pieces.fill] == 0
        piece, sign = np.arange(len(pieces.fill)), np.sign(pieces.jars)
        rows = np.concatenate([pieces.fill, pieces.fill[has_next] + 1])
        values = np.concatenate([sign, -(sign * pieces.carried)[has_next]])
        self._change = csr_array((values, (rows, np.concatenate([piece, piece[has_next]]))), shape=(len(each), len(piece)))

        site = sites[products, weeks]
        jars = coo_array((np.ones(len(each)), (weeks, each)), shape=(problem.weeks, len(each)))
        hours = coo_array(
            (1 / problem.rates[products, site], (weeks * len(problem.sites) + site, each)),
            shape=(spare.size, len(each)),
        )
        if is_pooled:
            speed = root.limits.capacity.speed
            hours = kron(eye_array(problem.weeks), speed[None]) @ hours
            spare = (speed * (spare - PAD * (problem.hours.T > 0))).sum(axis=1)
        self._use = vstack([csr_array(smoothing) @ jars, hours], format="csr")
        self._allowed = np.concatenate([-(smoothing * fills.sum(axis=0)).sum(axis=1), spare.ravel()])
        self._price = np.full(len(self._allowed), root.limits.highest_price[-1])
        self._price[: len(smoothing)] = problem.smoothing_cost
        model = shared_model(smoothing[:0], self._allowed, self._price)
        self._solver = solver = Solver(model, root.solver)
        self._limit_rows, self._over = solver.rows(model.shared_limit), solver.columns(model.over)
        solver.set_bounds(solver.columns(model.spare), 0, 0)
        now = fills[products, weeks]
        least, most = rules.smallest_lot[products] - now, rules.largest_lot[products] - now
        most = np.where(most > 1e9, np.inf, np.floor(most / self._multiple) * self._multiple)
        self._lot_rows = solver.add_rows(csr_array((len(each), solver.column_count)), least, most)
        entries = vstack([self._use @ self._change, self._change], format="coo")
        rows = np.concatenate([self._limit_rows, self._lot_rows])[entries.row]
        entries = coo_array((entries.data, (rows, entries.col)), shape=(solver.row_count, len(piece)))
        self._pieces = solver.add_columns(sign * pieces.cost, entries, 0, np.abs(pieces.jars))

    def whole_lots(self, clock: Clock) -> Ints:
        """Round. Products with large multiples then stay, and broken limits get a margin."""
        least, best = self._cost(self._fills), self._fills
        margin, is_coarse = np.zeros_like(self._allowed), self._multiple > self._multiple.min()
        for rounding in range(_ROUNDINGS):
            solution = self._solver.solve_relaxation(clock.remaining, dual=rounding > 0)
            if clock.expired:
                raise OutOfTime
            if solution.values is None:
                break
            wanted = self._change @ solution.values[self._pieces]
            fills = self._rounded(wanted)
            if (cost := self._cost(fills)) < least:
                least, best = cost, fills
            change = self._change_to(fills)
            over = np.maximum(0, self._use @ change - self._allowed)
            over[solution.values[self._over] > margin + 1e-9] = 0
            if DEBUG>1: print('   trim',round(solution.objective),round(cost-self._cost(self._fills)),round((over*self._price).sum()),is_coarse.sum())
            if (over * self._price).sum() <= self._tolerance:
                break
            stays = is_coarse.copy()
            if rounding < _ROUNDINGS_TO_FIX_MULTIPLES:
                stays &= np.isin(self._products, self._products[np.abs(wanted - change) > 1e-6])
            if stays.any():
                self._solver.set_row_bounds(self._lot_rows[stays], change[stays], change[stays])
                is_coarse &= ~stays
            else:
                margin = np.where(over > 1e-9, 2 * (margin + over), margin)
                self._solver.set_row_bounds(self._limit_rows, -np.inf, self._allowed - margin)
        return best

    def _rounded(self, change: Floats) -> Ints:
        lots = np.zeros(self._fills.shape)
        lots[self._products, self._weeks] = change / self._multiple
        is_chosen: Bools = np.zeros(self._fills.shape, dtype=np.bool_)
        is_chosen[self._products, self._weeks] = True
        return self._pricer.changed_by(np.arange(len(lots)), self._fills, lots, is_chosen)

    def _change_to(self, fills: Ints) -> Ints:
        return (fills - self._fills)[self._products, self._weeks]

    def _cost(self, fills: Ints) -> float:
        over = np.maximum(0, self._use @ self._change_to(fills) - self._allowed)
        return float(self._pricer.costs(np.arange(len(fills)), fills).sum() + (over * self._price).sum())
