"""Gives each column its type. A cell that cannot be read gets a fault in place of a value."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import polars as pl

from tasks.inputs.findings import quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG, untag, untagged
from tasks.inputs.readers.workbook import RECALCULATE, UNSAVED_FORMULA
from tasks.inputs.schema.terms import Column, Kind, Table
from tasks.inputs.spellings import words
from tasks.inputs.spellings.weekdays import read_weekdays

_ERROR = r"^#(?:[A-Z/0]+[!?]|N/A|NV|#+)$"


def text_of(name: str) -> str:
    """The raw column that keeps a cell as it was written."""
    return f"{name}_text"


def fault_of(name: str) -> str:
    """The raw column that says why a cell cannot be read, as the rest of a sentence about it."""
    return f"{name}_fault"


def dtype_of(column: Column) -> type[pl.DataType]:
    return pl.Float64 if column.is_number else pl.Boolean if column.kind is Kind.FLAG else pl.String


def or_ignore(table: Table) -> str:
    return f"If the column means something else, add it to {table.setting('ignore')}."


def without_empty_words(column: Column, reading: Reading) -> pl.Expr:
    """Words such as NA become null, unless they may be a code or a look-up that failed."""
    cell = pl.col(column.name)
    if column.kind is Kind.CODE:
        # The two ways to make Excel keep leading zeros.
        cell = cell.str.replace(r'^="(.*)"$', "$1").str.replace(r"^'(\d+)$", "$1")
        is_kept = pl.lit(column.required) | cell.is_in(list(reading.codes_of(column)))
        is_kept |= (cell == "#N/A") & reading.table.lists_events  # Empty would be all products.
    else:
        if column.dash_is_zero:
            is_none = cell.str.to_lowercase().is_in(words.NONE_IN_STOCK)
            cell = pl.when(is_none).then(pl.lit("0")).otherwise(cell.str.replace(words.DASH, "0"))
        is_kept = (cell == "#N/A") & (column.required or column.kind is Kind.ALLERGENS)
    return pl.when(is_kept | ~words.is_empty_word(cell)).then(cell).alias(column.name)


def read_each(
    rows: pl.DataFrame, column: Column, read: Callable[[str], object], quick: pl.Expr | None = None
) -> pl.DataFrame:
    """Read each distinct cell that `quick` has no value for. A ValueError is the cell's fault."""
    cells = pl.col(column.name)
    unread = rows if quick is None else rows.filter(quick.is_null())
    values: dict[str, object] = {}
    faults: dict[str, str] = {}
    for cell in unread[column.name].drop_nulls().unique():
        try:
            if cell.startswith("#") and column.kind not in (Kind.TEXT, Kind.DATE):
                _refuse_errors(cell)
            values[cell] = read(cell)
        except ValueError as error:
            faults[cell] = str(error)
    value = looked_up(cells, values, dtype_of(column))
    return rows.with_columns(
        untagged(column.name).alias(text_of(column.name)),
        looked_up(cells, faults, pl.String).alias(fault_of(column.name)),
        value if quick is None else value.fill_null(quick),
    )


def looked_up(cells: pl.Expr, values: Mapping[str, object], dtype: type[pl.DataType]) -> pl.Expr:
    old = pl.Series(list(values), dtype=pl.String)
    new = pl.Series(list(values.values()), dtype=dtype)
    return cells.replace_strict(old, new, default=None, return_dtype=dtype)


def per_value(cells: pl.Series, read: Callable[[str], object], dtype: type[pl.DataType]) -> pl.Expr:
    """What `read` makes of each cell. It is called once for each different one."""
    values = {cell: read(cell) for cell in cells.drop_nulls().unique()}
    return looked_up(pl.lit(cells), values, dtype)


def read_words(rows: pl.DataFrame, column: Column, reading: Reading) -> pl.DataFrame:
    """Read a column of anything but numbers or weeks."""
    cells, codes = rows[column.name], reading.codes_of(column)
    absent = codes - set(cells.drop_nulls().unique()) if codes else ()
    padded = {code.lstrip("0"): code for code in sorted(absent) if re.fullmatch(r"0\d+", code)}
    readers: dict[Kind, Callable[[str], object]] = {
        Kind.CODE: partial(_read_code, padded=padded),
        Kind.FLAG: partial(_read_flag, has_blanks=cells.has_nulls() and column.default != "false"),
        Kind.ALLERGENS: _read_allergens,
        Kind.WEEKDAYS: lambda cell: read_weekdays(untag(cell)),
        Kind.CHOICE: partial(_read_choice, choices=column.choices, table=reading.table),
    }
    return read_each(rows, column, readers.get(column.kind, untag))


def _refuse_errors(cell: str) -> None:
    if cell == UNSAVED_FORMULA:
        raise ValueError(f"is a formula with no saved value. {RECALCULATE}")
    if re.match(_ERROR, cell):
        raise ValueError("is an error and not a value. Correct the cell or its formula.")


def _read_code(cell: str, padded: dict[str, str]) -> str:
    code = untag(cell)
    remedy = "Format the column as text and enter the codes again."
    if cell.startswith(NUMBER_TAG) and code in padded:
        meant = f"{quoted(padded[code])} that has lost its leading zeros"
        raise ValueError(f"is stored as a number, and may be {meant}. {remedy}")
    if re.fullmatch(r"\d(?:[.,]\d+)?[eE]\+\d\d", code):
        raise ValueError(f"is a long code that a spreadsheet has rounded. {remedy}")
    return code


def _read_flag(cell: str, has_blanks: bool) -> bool:
    word = untag(cell).lower()
    if word in words.TICKS and has_blanks:
        raise ValueError("leaves open whether the empty cells mean false. Write true and false.")
    if word not in words.TRUE + words.FALSE:
        raise ValueError("is neither true nor false. Write true or false.")
    return word in words.TRUE


def _read_allergens(cell: str) -> str:
    for part in cell.split("|"):
        _refuse_errors(part)
    if untag(cell).lower() in words.TRUE:
        raise ValueError("does not say which allergens. List them, as in gluten|milk.")
    return "|".join(words.read_allergens(untag(cell)))


def _read_choice(cell: str, choices: tuple[str, ...], table: Table) -> str:
    for choice in choices:
        if cell.lower() == choice.lower():
            return choice
    raise ValueError(f"is not one of {', '.join(choices)}. Correct it. {or_ignore(table)}")
