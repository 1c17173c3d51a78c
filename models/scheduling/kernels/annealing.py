"""The loop of simulated annealing, with block moves, ruin and recreate, and adaptive penalties."""

import math
from typing import NamedTuple

from models.core import HOURS_TOLERANCE, Ints
from models.core.compiling import RngState, callee, kernel, random_int, random_share
from models.scheduling.kernels.schedule import (
    Block,
    Schedule,
    Search,
    block_work,
    cheapest_insertion,
    copy_line,
    current_cost,
    cut,
    evaluate_shift,
    evaluate_trade,
    insert,
    measure,
    shift,
    site_cost,
    trade,
    work_of,
)
from models.scheduling.ranking import Score, beats, score_sites
from models.scheduling.tuning import MOVES, PenaltyRange, Weights
from models.scheduling.week import Week


class Parameters(NamedTuple):
    """Those of one call of `anneal`."""

    moves: int
    temperature: float  # at the first move
    decay: float  # of the temperature, per move
    goal: float  # it ends early at a schedule that breaks no rule and has this objective
    penalty_range: PenaltyRange
    overtime_share: float = 1.0  # as in `tuning.Annealing`
    target_share: float = 1.0  # likewise
    campaign_moves: int = 0  # as in `tuning.Cooling`


class Penalties(NamedTuple):
    """The weights that annealing adapts, each for one hour."""

    overload: float
    extra: float  # at the marginal price
    below_minimum: float


@kernel
def anneal(
    search: Search, best: Schedule, parameters: Parameters, penalties: Penalties
) -> tuple[Penalties, bool]:
    """Make random moves, and keep the best schedule seen in `best`.

    Returns the last penalties, and whether the goal was reached.
    """
    week, given, current, saved, is_saved, removed, rng = search
    score = score_sites(week, current.load, current.filling, current.planned)
    best_score = score_sites(week, best.load, best.filling, best.planned)
    if _has_reached(best_score, parameters.goal):
        return penalties, True
    temperature, price = parameters.temperature, 1.0
    for move in range(parameters.moves):
        if move % MOVES.penalty_interval == 0:
            price = _marginal_price(week, best)
            penalties = _adapt(penalties, parameters.penalty_range, score, best_score, price)
        weights = Weights(
            penalties.overload,
            penalties.overload * parameters.overtime_share,
            penalties.extra / price,
            penalties.below_minimum,
            given.above_target,
            best_score.objective * parameters.target_share if week.makespan else math.inf,
            given.imbalance,
        )
        state = Search(week, weights, current, saved, is_saved, removed, rng)
        site = _draw_site(state)
        temperature *= parameters.decay
        limit = -temperature * math.log(random_share(rng))  # the Metropolis criterion
        if move % MOVES.cycle:
            moved = _try_blocks(state, site, limit, move % MOVES.cycle <= parameters.campaign_moves)
        else:
            moved = _try_ruin_and_recreate(state, site, limit)
        if moved:
            score = score_sites(week, current.load, current.filling, current.planned)
            if beats(score, best_score):
                best_score = score
                for site in range(len(best.size)):
                    copy_line(current, best, site)
                if _has_reached(best_score, parameters.goal):
                    return penalties, True
    return penalties, False


@callee
def _has_reached(score: Score, goal: float) -> bool:
    faults = score.overload + score.overtime + score.extra_cost + score.below_minimum
    return faults == 0 and score.objective <= goal


@callee
def _adapt(old: Penalties, span: PenaltyRange, now: Score, best: Score, price: float) -> Penalties:
    return Penalties(
        _stepped(old.overload, span, now.overload + now.overtime, 0.0),
        _stepped(old.extra, span, now.extra_cost, best.extra_cost / price),
        _stepped(old.below_minimum, span, now.below_minimum, best.below_minimum),
    )


@callee
def _stepped(penalty: float, span: PenaltyRange, violation: float, best_violation: float) -> float:
    if violation > 0:
        penalty = penalty * MOVES.penalty_step if penalty < span.most else penalty
    elif penalty > span.least:
        penalty /= MOVES.penalty_step
    if best_violation:  # perhaps no schedule keeps the rule: the penalty would freeze the search
        return min(penalty, span.most, max(span.cap_per_hour, span.cap_in_all / best_violation))
    return penalty


@callee
def _marginal_price(week: Week, best: Schedule) -> float:
    """Of the dearest extra hours that `best` uses, or else of the cheapest. 1 if it overruns."""
    cheapest, dearest = 1.0, 0.0
    for site in range(len(best.size)):
        if best.load[site] > week.hours[site] + HOURS_TOLERANCE:
            return 1.0
        if week.extra_price[site]:
            cheapest = min(cheapest, week.extra_price[site])
            if best.load[site] > week.regular[site] + HOURS_TOLERANCE:
                dearest = max(dearest, week.extra_price[site])
    return max(cheapest, dearest)


@callee
def _free_hours(week: Week, site: int) -> float:
    return week.regular[site] if week.extra_price[site] else week.hours[site]


@callee
def _draw_site(search: Search) -> int:
    """A random site; half the time, the next one from there with too many hours, if any has."""
    loads, target = search.current.load, search.weights.target
    site = random_int(search.rng, len(loads))
    if random_int(search.rng, 2):
        for _ in range(len(loads)):
            if loads[site] > min(_free_hours(search.week, site) + HOURS_TOLERANCE, target):
                break
            site = site + 1 if site + 1 < len(loads) else 0
    return site


@callee
def _draw_block(size: Ints, rng: RngState, site: int, length: int) -> Block:
    length = min(length, size[site])
    start = 1 + random_int(rng, size[site] - length + 1)
    return Block(site, start, start + length)


@callee
def _starts_campaign(week: Week, schedule: Schedule, site: int, position: int) -> bool:
    """At either end of the line, and wherever a changeover takes longer than on a clean site."""
    if position == 1 or position > schedule.size[site]:
        return True
    previous, job = schedule.line[site, position - 1], schedule.line[site, position]
    table, clean = week.table[site], len(week.is_firm)
    return week.changeovers[table, previous, job] > week.changeovers[table, clean, job]


@callee
def whole_campaigns(week: Week, schedule: Schedule, block: Block) -> Block:
    """A block that is not empty, stretched both ways to the nearest deep cleans."""
    site, start, stop = block
    while not _starts_campaign(week, schedule, site, start):
        start -= 1
    while not _starts_campaign(week, schedule, site, stop):
        stop += 1
    return Block(site, start, stop)


@callee
def block_in_return(search: Search, coming: Block, site: int) -> Block:
    """A random block of `site` that makes about enough room for `coming`, at no further cost."""
    week, line = search.week, search.current.line
    size, load = search.current.size[site], search.current.load[site]
    room = max(_free_hours(week, site), min(load, week.hours[site]))
    excess = load + block_work(week, line, coming, site).load - room
    start = stop = 1 + random_int(search.rng, size)
    while stop - start < size and excess < math.inf:
        position = stop if stop <= size else start - 1
        previous, job = line[site, position - 1], line[site, position]
        hours = week.fill_hours[site, job] + week.changeovers[week.table[site], previous, job]
        if excess < hours / 2:
            break
        excess -= hours
        start, stop = (start, stop + 1) if position == stop else (position, stop)
    return Block(site, start, stop)


@callee
def _try_blocks(search: Search, site: int, limit: float, by_campaigns: bool) -> bool:
    """Shift a block in its line or trade it with another site, if that costs less than `limit`.

    Moving part of a campaign adds a deep clean, and on full sites a trade must be about even in
    hours. So `by_campaigns` moves whole campaigns, in return for as much as makes room.
    """
    size, rng = search.current.size, search.rng
    other_site, shape = random_int(rng, len(size)), random_int(rng, MOVES.shapes)
    any_length = shape < MOVES.any_length_below
    longest = size[site] if any_length or other_site == site else 1 + (shape >= MOVES.pair_from)
    one = _draw_block(size, rng, site, 1 + random_int(rng, 2 if by_campaigns else longest))
    if one.stop == one.start:
        return False
    if by_campaigns:
        one = whole_campaigns(search.week, search.current, one)
    if other_site == site:
        change, position = evaluate_shift(search, one)
        if change < limit:
            shift(search, one, position)
        return change < limit
    if by_campaigns:
        other = block_in_return(search, one, other_site)
        if shape % 2 and other.stop > other.start:
            other = whole_campaigns(search.week, search.current, other)
    else:  # a short block has 0, 1, 1 or 2 jobs
        length = random_int(rng, size[other_site] + 1) if any_length else (shape % 4 + 1) // 2
        other = _draw_block(size, rng, other_site, length)
    change, position, other_position = evaluate_trade(search, one, other, limit)
    if change < limit:
        trade(search, one, other, position, other_position)
    return change < limit


@callee
def _save(search: Search, site: int) -> None:
    if not search.is_saved[site]:
        search.is_saved[site] = True
        copy_line(search.current, search.saved, site)


@callee
def _try_ruin_and_recreate(search: Search, site: int, limit: float) -> bool:
    """Take out a few blocks and insert their jobs again, if that costs less than `limit`."""
    week, _, current, saved, is_saved, removed, rng = search
    sites, count, change = len(current.size), 0, 0.0
    for _block in range(2 + random_int(rng, MOVES.ruined_blocks - 1)):
        _save(search, site)
        block = _draw_block(current.size, rng, site, 1 + random_int(rng, MOVES.ruined_length))
        for position in range(block.start, block.stop):
            slot = random_int(rng, count + 1)  # shuffles as it collects
            removed[count], removed[slot] = removed[slot], current.line[site, position]
            count += 1
        cut(current, block)
        measure(week, current, site)
        site = random_int(rng, sites)
    for index in range(count):
        site, position = cheapest_insertion(search, removed[index])
        _save(search, site)
        insert(week, current, site, position, removed[index])
    for site in range(sites):
        if is_saved[site]:
            change += current_cost(search, site)
            change -= site_cost(search, site, work_of(saved, site))
    for site in range(sites):
        if is_saved[site] and not change < limit:
            copy_line(saved, current, site)
        is_saved[site] = False
    return change < limit
