"""Chains of exchanges, each of which gives one product another of its proposals.

One exchange moves a whole lot and upsets the shared limits, so alone it hardly ever pays. A chain
goes on to mend the limit that it upset most, and is judged as a whole.
"""

from typing import NamedTuple

import numpy as np

from models.core import Floats, Ints
from models.core.compiling import allocating_kernel
from models.lot_sizing.tuning import EXCHANGE_LONGEST_CHAIN


class Menu(NamedTuple):
    """Proposals, sorted by product. Each product starts on its first."""

    product: Ints
    first: Ints  # by product: its first proposal; one more entry holds the end
    regret: Floats
    change: np.ndarray  # by proposal and row: its use, less that of the product's first
    excess: np.ndarray  # by row: use beyond the limit at the start; negative if below it
    over_price: np.ndarray  # by row
    spare_price: np.ndarray


@allocating_kernel(fastmath={"reassoc", "nnan", "nsz"})
def exchange(menu: Menu, draws: Floats, heat: Floats, chosen: Ints) -> float:
    """Try a chain for each row of `draws`, and write the best choice met. Returns its saving."""
    product_of, first, regret, _, _, over_price, spare_price = menu
    change, by_row = menu.change.copy(), menu.change.T.copy()  # against the present choice
    excess, trial, kept = menu.excess.copy(), menu.excess.copy(), menu.excess.copy()
    proposals, rows = change.shape
    now, extra, useful = chosen.copy(), regret.copy(), product_of.copy()
    chain = np.empty(EXCHANGE_LONGEST_CHAIN, np.int64)
    for other in range(proposals):
        extra[other] -= regret[now[product_of[other]]]
    penalty = np.float32(0)
    for row in range(rows):
        penalty += max(over_price[row] * excess[row], -spare_price[row] * excess[row])
    saving = most_saving = 0.0
    for attempt in range(len(draws)):
        # Of a few products drawn, the one with most to gain starts the chain.
        product = product_of[int(draws[attempt, 2] * proposals)]
        for draw in range(3, 3 + attempt % (draws.shape[1] - 2)):
            other = int(draws[attempt, draw] * len(now))
            if regret[now[other]] > regret[now[product]]:
                product = other
        step = first[product] + int(draws[attempt, 0] * (first[product + 1] - first[product]))
        allowance = -heat[attempt] * np.log(1 - draws[attempt, 1])
        for row in range(rows):
            trial[row] = excess[row]
        length, best_length, spent, least, least_penalty = 0, 0, 0.0, allowance, penalty
        while step >= 0 and step != now[product]:
            chain[length] = step
            length += 1
            spent += extra[step]
            worst_row, worst, total = 0, -np.inf, np.float32(0)
            for row in range(rows):
                trial[row] += change[step, row]
                here = max(over_price[row] * trial[row], -spare_price[row] * trial[row])
                before = max(over_price[row] * excess[row], -spare_price[row] * excess[row])
                total += here
                if here - before / 2 > worst:
                    worst_row, worst = row, here - before / 2
            if spent + total - penalty < least:
                best_length, least, least_penalty = length, spent + total - penalty, total
                for row in range(rows):
                    kept[row] = trial[row]
            if length == EXCHANGE_LONGEST_CHAIN:
                break
            count, wanted = 0, -trial[worst_row]
            reach = np.float32(0.7) * abs(wanted)
            for other in range(proposals):
                useful[count] = other
                count += abs(by_row[worst_row, other] - wanted) < reach
            step, best_next = -1, total + allowance
            for at in range(count):
                other, after = useful[at], np.float32(0)
                for row in range(rows):
                    left = trial[row] + change[other, row]
                    after += max(over_price[row] * left, -spare_price[row] * left)
                if extra[other] + after < best_next:
                    is_new = True
                    for link in range(length):
                        is_new &= product_of[chain[link]] != product_of[other]
                    if is_new:
                        step, best_next = other, extra[other] + after
        for link in range(best_length):
            step = chain[link]
            product = product_of[step]
            now[product] = step
            for row in range(rows):
                excess[row], moved = kept[row], change[step, row]
                for other in range(first[product], first[product + 1]):
                    by_row[row, other] = change[other, row] = change[other, row] - moved
                    extra[other] = regret[other] - regret[step]
        if best_length:
            saving, penalty = saving - least, least_penalty
        if saving > most_saving:
            most_saving = saving
            for product in range(len(now)):
                chosen[product] = now[product]
    return most_saving


def warm_up() -> None:
    by_row, first = np.zeros(1, np.float32), np.arange(2)
    menu = Menu(first[:1], first, np.zeros(1), by_row[None], by_row, by_row, by_row)
    exchange(menu, np.zeros((1, 3)), np.ones(1), np.zeros(1, np.int64))
