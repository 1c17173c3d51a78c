"""What a run returns."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Summary:
    """The columns of the same names in `runs` and `kpi_run`, and where the plan is."""

    run_id: str
    first_week: str
    cost: float
    unavoidable_cost: float
    lower_bound: float | None
    gap: float | None
    max_out_of_stock_skus: int
    lost_sales: int
    fill_rate: float
    average_inventory_value: float
    utilisation: float | None
    overtime_hours: float
    is_current: bool  # false when a later week is planned already
    database: Path
    latest: Path
    warnings: tuple[str, ...] = ()  # the checks of the input that failed, by name
    expected_fill_rate: float | None = None  # given the errors of past forecasts
    extra_hours: float | None = None
    expiring_jars: int | None = None
    money: float = 0.0  # spent over the horizon; `cost` also has the tail and the penalties
    penalties: float = 0.0
    steadiness_cost: float | None = None
    average_component_value: float | None = None  # on top of `average_inventory_value`
    actions: int = 0  # the things to do this week, and those of them that are urgent
    urgent_actions: int = 0
    average_waiting_value: float | None = None  # also on top of `average_inventory_value`
    has_kits: bool = False
