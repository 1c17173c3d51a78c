"""How the annealing picks the blocks of jobs that it moves."""

import math

from models.core.compiling import RngState, callee, random_int
from models.scheduling.kernels.draft import Block, Draft, block_work, free_hours
from models.scheduling.week import Week


@callee
def random_block(draft: Draft, rng: RngState, site: int, length: int) -> Block:
    if length > draft.size[site]:
        length = draft.size[site]
    start = 1 + random_int(rng, draft.size[site] - length + 1)
    return Block(site, start, start + length)


@callee
def _starts_run(week: Week, draft: Draft, site: int, position: int) -> bool:
    """At either end of the line, and wherever a changeover takes longer than on a clean site."""
    if position == 1 or position > draft.size[site]:
        return True
    table, previous, job = (
        week.table[site],
        draft.line[site, position - 1],
        draft.line[site, position],
    )
    return week.changeovers[table, previous, job] > week.changeovers[table, len(week.is_firm), job]


@callee
def whole_runs(week: Week, draft: Draft, block: Block) -> Block:
    """A block that is not empty, stretched both ways to the nearest deep cleans."""
    site, start, stop = block
    while not _starts_run(week, draft, site, start):
        start -= 1
    while not _starts_run(week, draft, site, stop):
        stop += 1
    return Block(site, start, stop)


@callee
def block_in_return(week: Week, draft: Draft, rng: RngState, coming: Block, site: int) -> Block:
    """A random block of `site` that makes about enough room for `coming`, at no further cost."""
    room = max(free_hours(week, site), min(draft.load[site], week.hours[site]))
    excess = draft.load[site] + block_work(week, draft, coming, site).load - room
    start = stop = 1 + random_int(rng, draft.size[site])
    while stop - start < draft.size[site] and excess < math.inf:
        position = stop if stop <= draft.size[site] else start - 1
        job = draft.line[site, position]
        hours = week.fill_hours[site, job]
        hours += week.changeovers[week.table[site], draft.line[site, position - 1], job]
        if excess < hours / 2:
            break
        excess -= hours
        start, stop = (start, stop + 1) if position == stop else (position, stop)
    return Block(site, start, stop)
