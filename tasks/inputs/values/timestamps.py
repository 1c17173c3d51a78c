"""A till's timestamps. Each different text is read in Python, which takes minutes for millions."""

import polars as pl

_SAMPLE = 10_000
_SECONDS = r"(?::\d\d(?:[.,]\d+)?)?"
_HALF = r" ?(?:[ap]m)? ?"
_UTC = r"(?:z|utc|gmt|[+-]00(?::?00)?)$"
_LOCAL_TIME = rf"(?i)(?:t|,? +)[0-2]?\d:[0-5]\d{_SECONDS}{_HALF}(?:[+-](?:0[1-9]|1\d):?\d?\d?)?$"
_EXCEL_MOMENT = r"^(\d{5})\.(\d+)$"
_MILLISECONDS = r"^1\d{12}$"
_HALF_HOUR = 1_800_000


def has_times(cells: pl.Series) -> bool:
    """Midnight in UTC is one time of day in summer and another in winter, so it takes three."""
    cell = pl.first()
    time = pl.coalesce(
        cell.str.extract(r"(\d\d?:\d\d(?::\d\d)?)"),
        cell.str.extract(_EXCEL_MOMENT, 2),
        (_milliseconds(cell) % (48 * _HALF_HOUR)).cast(pl.String),
    )
    sample = cells.gather_every(len(cells) // _SAMPLE + 1).to_frame()
    return bool(sample.select(time.drop_nulls().n_unique() > 2).item())


def without_times(cells: pl.Series) -> pl.Series:
    """A time in UTC keeps its half hour, since that decides its day in the planner's time zone."""
    cells = cells.str.replace(_LOCAL_TIME, "")
    if cells.str.contains(f"(?i){_UTC}").any():
        for tens, middle in (("[0-2]", 15), ("[3-5]", 45)):
            time = rf"(?i)([t ]\d\d?):{tens}\d{_SECONDS}({_HALF}{_UTC})"
            cells = cells.str.replace(time, f"${{1}}:{middle}${{2}}")
    if cells.str.contains(r"^\d{5}").any():
        cell = pl.first().str.replace(_EXCEL_MOMENT, "$1")
        middle_of = _milliseconds(cell) // _HALF_HOUR * _HALF_HOUR + _HALF_HOUR // 2
        cells = cells.to_frame().select(pl.coalesce(middle_of, cell).alias(cells.name)).to_series()
    return cells


def _milliseconds(cell: pl.Expr) -> pl.Expr:
    return cell.str.extract(_MILLISECONDS, 0).cast(pl.Int64)
