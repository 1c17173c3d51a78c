"""How far a scenario's figures can be set against the base's."""

from dataclasses import dataclass

from tasks.store.database import Row
from tasks.trials.prices import same_money_prices, same_prices_in_cost
from tasks.trials.scenarios.cases import Case


@dataclass(frozen=True)
class Standing:
    row: Row
    base: Row
    in_other_weeks: bool = False
    money_at_other_prices: bool = False
    cost_at_other_prices: bool = False

    @property
    def is_comparable(self) -> bool:
        both_solved = self.row["status"] == self.base["status"] == "solved"
        return both_solved and self.row is not self.base and not self.in_other_weeks

    @property
    def is_too_close(self) -> bool:
        """Whether the bounds allow the best plan of either to be the cheaper."""
        if not self.is_comparable or self.cost_at_other_prices:
            return False
        bounds = [self.row["lower_bound"], self.base["lower_bound"]]
        lower_cost = min(self.row["cost"], self.base["cost"])
        return None not in bounds and round(max(bounds)) < round(lower_cost)


def standings_of(cases: list[Case], results: list[Row]) -> list[Standing]:
    """The base is the first of both."""
    base = cases[0]
    return [
        Standing(
            row,
            results[0],
            in_other_weeks=_weeks(case) != _weeks(base),
            money_at_other_prices=not same_money_prices(case.problem, base.problem),
            cost_at_other_prices=not same_prices_in_cost(case.problem, base.problem),
        )
        for case, row in zip(cases, results, strict=True)
    ]


def _weeks(case: Case) -> tuple[str, int, int]:
    return case.run.first_week, case.run.settings.horizon_weeks, case.problem.weeks
