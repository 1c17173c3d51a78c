"""The weekly flow, for a deployment that runs beside a user's own `flows`, `tasks` or `models`."""

from fillplan_base.packages import prefer_own_packages

prefer_own_packages()

from flows.weekly import weekly_plan  # noqa: E402, F401
