import itertools

import numpy as np
import pytest

from models.lot_sizing.decomposition.search.exchange_kernel import Menu, exchange


def random_menu(rng, products=5, each=4, rows=3):
    first = np.arange(products + 1) * each
    change = rng.integers(-9, 10, (products * each, rows)).astype(np.float32)
    change[first[:-1]] = 0
    excess, over, spare = rng.integers([[-9], [2], [0]], [[10], [6], [2]], (3, rows))
    by_row = (values.astype(np.float32) for values in (excess, over, spare))
    return Menu(np.arange(len(change)) // each, first, 5 * rng.random(len(change)), change, *by_row)


def cost(menu, picks):
    excess = menu.excess + menu.change[picks].sum(axis=0)
    return (
        menu.regret[picks].sum()
        + np.maximum(menu.over_price * excess, -menu.spare_price * excess).sum()
    )


@pytest.mark.parametrize("seed", range(10))
def test_chains_reach_the_best_choice_and_report_its_saving(seed):
    rng = np.random.default_rng(seed)
    menu = random_menu(rng)
    picks = menu.first[:-1].copy()
    saving = exchange(menu, rng.random((3000, 12)), np.geomspace(15, 1, 3000), picks)
    every = itertools.product(*itertools.starmap(range, itertools.pairwise(menu.first)))
    assert cost(menu, picks) == pytest.approx(min(cost(menu, list(choice)) for choice in every))
    assert saving == pytest.approx(cost(menu, menu.first[:-1]) - cost(menu, picks), abs=1e-3)
