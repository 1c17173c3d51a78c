"""A finding about a product in plain words: what happens, why, and what would help."""

import numpy as np

from models.core import Ints, Problem, Product
from models.core.left_over import left_over
from models.core.rules import BUFFER, STOCKOUT, TERMS
from models.core.stock import Stock, released, replay, waiting
from models.explaining.remedies import LOOK_BACK_WEEKS, STABILITY, Remedy
from models.explaining.shortages import BeyondCover, Shortage
from tasks.common.weeks import add_weeks
from tasks.report.words import count, joined
from tasks.results.instructions import Instructions

_SHORTAGES = STOCKOUT.name, BUFFER.name
_SPENT_ON = {term.name: term.label.lower() for term in TERMS} | {
    STABILITY: "changing the previous plan"
}
_OR_ELSE = {term.name: f", or {term.alternative}" for term in TERMS if term.alternative}


def _money(amount: float) -> str:
    return f"{amount:z,.0f}" if abs(amount) >= 100 else f"{round(amount, 2):zg}"


def _shelf_life(product: Product) -> str | None:
    """In words, if it is what limits the cover."""
    if product.fresh_weeks is None or product.fresh_weeks != product.cover_weeks:
        return None
    demanded = product.min_shelf_life_weeks
    less = f", less the {demanded:,} that customers demand," if demanded else ""
    return f"shelf_life_weeks of {product.shelf_life_weeks:,}{less}"


def on_ordering(firm_orders_mode: str) -> str:
    """Whoever follows the advice must not lose the carried fills by it."""
    if firm_orders_mode == "add":
        return ""
    return ' Unless firm_orders lists every order, set firm_orders_mode = "add".'


class Messages:
    def __init__(
        self, problem: Problem, fills: Ints, stock: Stock, first_week: str, on_ordering: str = ""
    ) -> None:
        """`on_ordering` follows any advice to give a firm order."""
        self._problem, self._fills, self._stock = problem.taking(fills), fills, stock
        self._released, self._waiting = (f(self._problem, fills) for f in (released, waiting))
        self._first_week = first_week
        self._instructions = Instructions(problem, fills, first_week, on_ordering)

    def _week(self, index: int) -> str:
        return add_weeks(self._first_week, index)

    def shortage(self, found: Shortage) -> str:
        at = found.product, found.week
        if found.kind == "stock_out":
            what = f"Sales of {count(found.jars)} out of {self._problem.demand[at]:,} are lost."
        else:
            buffer = self._problem.buffer[at]
            what = f"Stock closes {count(found.jars)} below its buffer of {buffer:,}."
        parts = [what + self._set_aside(found.product) + self._into_kits(*at)]
        # Where more jars would not be sold, it does not matter what stands in their way.
        if not found.advice or found.advice.orders:
            parts.append(self._reason(found))
        if found.advice:
            parts.append(self._instructions.on_shortage(found.product, found.kind, found.advice))
        return " ".join(parts)

    def _reason(self, found: Shortage) -> str:
        if found.remedy:
            return self._why(found, found.remedy)
        return self._too_late(found) + self._still_waiting(found.product, found.week)

    def _set_aside(self, product: int) -> str:
        jars = sum(self._problem.expiring[product])
        return f" Its stock leaves out {count(jars)} that will expire unsold." if jars else ""

    def _into_kits(self, product: int, week: int) -> str:
        """The last few fills of kits up to that week."""
        if not self._problem.levels[product]:
            return ""
        takes = [
            (at, f"{jars:,} for {self._problem.products[part.kit].sku} in {self._week(at)}")
            for part in self._problem.parts
            if part.product == product
            for at, jars in enumerate(part.jars_in(self._fills[part.kit, : week + 1]).tolist())
            if jars and at >= week - LOOK_BACK_WEEKS
        ]
        latest = [words for _, words in sorted(takes, key=lambda take: -take[0])]
        return f" Kits get its jars first: {joined(latest, most=3)}." if takes else ""

    def _still_waiting(self, product: int, week: int) -> str:
        jars, later = int(self._waiting[product, week]), self._released[product, week + 1 :]
        if not jars:
            return ""
        until = " beyond the plan's last week"
        if later.any():
            first = int(np.argmax(later > 0))
            some = f", the first {later[first]:,}" if later[first] < jars else ""
            until = f"{some} until {self._week(week + 1 + first)}"
        return f" An early release would help: it has {count(jars)} waiting{until}."

    def _too_late(self, found: Shortage) -> str:
        problem, given = self._problem, self._problem.products[found.product]
        if found.reason == "release":
            return self._instructions.on_wait(found.product)
        wait, bulk_week = given.release_weeks, given.available_from
        week = found.week - wait  # the last in which a fill would help
        waits = f", and a fill waits {count(wait, 'week')} for its release" if wait else ""
        which = self._week(max(0, week)) if wait else "The week"
        also = f" {which} is frozen too." if max(0, week) < problem.frozen_weeks else ""
        if found.reason == "no_site":
            return (
                "No site may fill it. Allow its allergens at a site, or give it a rate above 0."
                + also
                + (" Its bulk is not there yet either." if max(0, week) < bulk_week else "")
            )
        if found.reason == "bulk_not_available":
            return f"Its bulk is not there before {self._week(bulk_week)}{waits}.{also}"
        if found.reason == "firm_order":
            return (
                f"Firm orders fix every fill up to {self._week(week) if wait else 'then'}{waits}."
            )
        return f"The weeks before {self._week(problem.frozen_weeks)} are frozen{waits}."

    def _why(self, found: Shortage, remedy: Remedy) -> str:
        """A remedy may mend only one week of the spell, so its jars and hours are not named."""
        given, week = self._problem.products[found.product], self._week(remedy.week)
        planned = int(self._fills[found.product, remedy.week])
        fill = f"a {'larger ' if planned else ''}fill in {week}"
        match found.reason:
            case "not_optimal":
                return (
                    f"The search missed a better plan: {fill} would save {_money(remedy.saving)}. "
                    'It may find that with lot_sizing = "auto", a lower target_gap and a higher '
                    "time_limit."
                )
            case "cheaper":
                return self._cheaper(found, remedy, fill)
            case "firm_order":
                return f"A firm order rules out {fill}."
            case "component":
                return self._components(found, remedy, fill)
            case "part":
                sku = self._problem.products[remedy.part].sku
                why = f"The plan cannot spare the jars of {sku} for {fill}."
                return " ".join([why, *map(self._cause, found.causes)])
            case "not_enough_hours":
                if not self._problem.has_open_site(found.product, remedy.week):
                    return f"Closed sites rule out {fill}."
                after = ", once worse shortages get the free ones" if remedy.is_contested else ""
                return f"No site has the hours for {fill}{after}."
            case "delisting":
                return self._delisting(found, remedy, fill)
            case "cover_rule" if life := _shelf_life(given):
                return f"Its {life} rules out {fill} that would pay."
            case "cover_rule":
                rule = "max_cover_weeks"
            case _ if given.max_lot is not None and remedy.jars > given.max_lot:
                rule = "max_lot"
            case _:
                rule = "min_lot" if remedy.jars < given.min_lot else "lot_multiple"
        return f"Its {rule} of {getattr(given, rule):,} rules out {fill} that would pay."

    def _cause(self, found: Shortage) -> str:
        """Why a part has no more jars for a kit."""
        sku, week = self._problem.products[found.product].sku, self._week(found.week)
        if found.reason in ("not_optimal", "cheaper"):  # judged without the kit, so no verdict
            return (
                f"That takes more of {sku} by {week}, and the search did not choose to fill both."
            )
        why = self._reason(found)
        return f"As for more of {sku} by {week}: {why[0].lower()}{why[1:]}"

    def _delisting(self, found: Shortage, remedy: Remedy, fill: str) -> str:
        problem, product = self._problem, found.product
        given, fills = problem.products[product], remedy.applied_to(self._fills[product])
        assert given.last_sale_week is not None
        [jars] = left_over(problem, replay(problem, fills[None], product), product).tolist()
        return (
            f"Its smallest lot is {count(given.smallest_lot)}, and {fill} would leave {jars:,} "
            f"unsold after {self._week(given.last_sale_week)}. "
            "If it can be sold for longer, set a later last_sale_week."
        )

    def _components(self, found: Shortage, remedy: Remedy, fill: str) -> str:
        deliveries = remedy.deliveries
        names = joined([one.component for one in deliveries], most=len(deliveries))
        is_contested = any(one.is_contested for one in deliveries)
        after = ", once worse shortages get what is spare" if is_contested else ""
        arrival = max(one.lead_time_weeks for one in deliveries)
        orders = (
            "Orders placed now arrive by" if deliveries[1:] else "An order placed now arrives in"
        )
        why = f"The plan leaves too little of {names} for {fill}{after}. "
        why += f"{orders} {self._week(arrival)}"
        if found.week - self._problem.release_weeks[found.product] >= arrival:
            return f"{why}, and a fill from then on would not pay or would break another rule."
        return f"{why}."

    def _cheaper(self, found: Shortage, remedy: Remedy, fill: str) -> str:
        saved = -sum(remedy.costs[name] for name in _SHORTAGES)
        dearest = max(
            (n for n in remedy.costs if n not in _SHORTAGES), key=remedy.costs.__getitem__
        )
        own = "stockout_cost" if found.kind == "stock_out" else "buffer_cost"
        if saved < 0.005 or remedy.saving > 0:
            return f"At its {own}, that is not worth a fill. Raise it if this matters."
        return (
            f"That is the cheaper choice: {fill} would save {_money(saved)} and cost "
            f"{_money(saved - remedy.saving)}, mostly for {_SPENT_ON[dearest]}. If it matters "
            f"more than that, raise {own} or lower {dearest}{_OR_ELSE.get(dearest, '')}."
        )

    def beyond_cover(self, found: BeyondCover) -> str:
        given = self._problem.products[found.product]
        assert given.cover_weeks is not None
        life = _shelf_life(given)
        cover = count(given.cover_weeks, "week")
        cover = f"the {cover} that its {life} leaves" if life else f"its cover of {cover}"
        rule = "min_lot" if given.min_lot > given.lot_multiple else "lot_multiple"
        why = {
            "opening_stock": "It is in stock already. Promote the product, or check its forecast.",
            "firm_order": "A firm order fills them. Reduce the order, or move it to a later week.",
            "lot_rule": f"Its smallest lot is {count(given.smallest_lot)}. Lower {rule}.",
        }[found.reason]
        closing = self._stock.closing[found.product, found.week]
        return (
            f"Stock closes at {closing:,}, which is {count(found.jars)} more than sells within "
            f"{cover}. {why}"
            f"{self._set_aside(found.product)}"
        )
