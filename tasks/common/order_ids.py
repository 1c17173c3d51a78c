"""The numbers that fills and purchases get, such as FP-26350001."""

PATTERN = r"FP-\d{8,9}"  # as `is_ours` in sql/macros.sql


def order_id(serial: int) -> str:
    return f"FP-{serial:08d}"


def first_serial(week: str) -> int:
    """2026-W35 starts at 26350001, so a new or restored store does not repeat older numbers."""
    return int(f"{week[2:4]}{week[-2:]}0001")
