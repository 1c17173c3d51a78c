"""Each compiled neighbourhood against a plain list of its neighbours."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

from models.core.compiling import new_rng
from models.scheduling.annealing import completed
from models.scheduling.grasp import NEIGHBOURHOODS
from models.scheduling.kernels.schedule import Search, Work, site_cost
from models.scheduling.tuning import Weights
from models.scheduling.week import week_of
from tests.models.scheduling.weeks import RULES, one_week

WEIGHTS = Weights(
    3.0, 2.0, extra_cost=1.5, below_minimum=1.2, above_target=0.5, target=6.0, imbalance=0.001
)


def cost(week, lines):
    def work(site, line):
        planned = not week.is_firm[list(line)].all()
        return Work(week.line_hours(site, line), week.filling_hours(site, line), planned)

    search = Search(week, WEIGHTS, *[None] * 5)
    return sum(site_cost(search, site, work(site, line)) for site, line in enumerate(lines))


def changed(lines, new):
    return tuple(new.get(site, line) for site, line in enumerate(lines))


def renamed(lines, names):
    return tuple(tuple(names.get(job, job) for job in line) for line in lines)


def blocks(line, lengths):
    """Each block with what is left of the line."""
    return [
        (line[at : at + length], line[:at] + line[at + length :])
        for length in lengths
        for at in range(len(line) - length + 1 if length else 1)
    ]


def insertions(block, line):
    return {line[:at] + block + line[at:] for at in range(len(line) + 1)}


def trades(lines, given, taken):
    for one, other in permutations(range(len(lines)), 2):
        for (out, left), (back, kept) in product(
            blocks(lines[one], given), blocks(lines[other], taken)
        ):
            for here, there in product(insertions(back, left), insertions(out, kept)):
                yield changed(lines, {one: here, other: there})


def move_job(week, lines):
    return trades(lines, [1], [0])


def trade_blocks(week, lines):
    return trades(lines, range(1, 5), range(5))


def shift_block(week, lines):
    for site, line in enumerate(lines):
        for block, left in blocks(line, range(1, len(line))):
            yield from (changed(lines, {site: new}) for new in insertions(block, left))


def relieve_longest(week, lines):
    order = np.argsort([-week.line_hours(*line) for line in enumerate(lines)], kind="stable")
    longest, shortest = order[0], order[-1]
    for pair in permutations(lines[longest], 2):
        left = tuple(job for job in lines[longest] if job not in pair)
        for new in insertions(pair, lines[shortest]):
            yield changed(lines, {longest: left, shortest: new})


def swap_within_site(week, lines):
    return (renamed(lines, {a: b, b: a}) for line in lines for a, b in combinations(line, 2))


def swap_between_sites(week, lines):
    return (
        renamed(lines, {a: b, b: a}) for two in combinations(lines, 2) for a, b in product(*two)
    )


def rotate_three(week, lines):
    for three in permutations(lines, 3):
        yield from (renamed(lines, {a: b, b: c, c: a}) for a, b, c in product(*three))


def swap_pairs(week, lines):
    for one, other in combinations(lines, 2):
        for (a, b), (c, d) in product(combinations(one, 2), permutations(other, 2)):
            yield renamed(lines, {a: c, c: a, b: d, d: b})


def starts():
    for seed in range(16):
        problem, plan = one_week(seed, jobs=9, sites=3, rules=RULES[: seed % 3])
        yield week_of(problem, 0, plan.fills[:, 0]), tuple(line[::-1] for line in plan.lines[0])


def step(name, week, lines):
    search = completed(week, lines, new_rng(0))._replace(weights=WEIGHTS)
    moved, after = NEIGHBOURHOODS[name](search), search.current.lines()
    assert moved == (after != lines)
    assert search.current.load == pytest.approx([week.line_hours(*at) for at in enumerate(after)])
    return after


@pytest.mark.parametrize(
    "neighbours",
    [
        move_job,
        relieve_longest,
        swap_within_site,
        swap_between_sites,
        rotate_three,
        swap_pairs,
        shift_block,
        trade_blocks,
    ],
)
def test_a_neighbourhood_makes_its_best_move(neighbours):
    moves = 0
    for week, lines in starts():
        options = {lines, *neighbours(week, lines)}
        after = step(neighbours.__name__, week, lines)
        assert after in options
        assert cost(week, after) == pytest.approx(min(cost(week, option) for option in options))
        moves += after != lines
    assert moves >= 3


def test_a_shuffle_keeps_the_jobs_of_each_site_and_only_gains():
    gains = []
    for week, lines in starts():
        after = step("shuffle_line", week, lines)
        assert list(map(sorted, after)) == list(map(sorted, lines))
        gains.append(cost(week, lines) - cost(week, after))
    assert min(gains) >= 0 < max(gains)
