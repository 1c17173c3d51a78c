"""Works out simple formulas, to tell a result of 0 from a 0 that stands in for the result."""

import ast
import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from tasks.inputs.readers.grid import Area
from tasks.inputs.readers.spreadsheets.sheet import Formula, column_of

Value = float | str | None
# The values in an area of the sheet with this name, or of the formula's own.
LookUp = Callable[[str | None, Area], list[Value]]

_CORNER = r"(\$?)([A-Z]{1,3})(\$?)(\d+)"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>"(?:[^"]|"")*")|(?P<function>[A-Z]+)\(|(?P<number>\d*\.?\d+(?:E[-+]?\d+)?%?)"""
    rf"""|(?P<cells>(?:(?P<sheet>'[^']*'|[^\W\d]\w*)!)?{_CORNER}(?::{_CORNER})?)"""
    r"|(?P<sign><>|<=|>=|[-+*/&=<>(),])|(?P<other>.))",
    re.DOTALL,
)
_LONGEST = 500
_DIGITS = 9  # Beyond these, a spreadsheet hides the errors of floating point.


class TooHard(Exception):
    """The formula needs more than is known here."""


def _rounding(to_whole: Callable[[float], float]) -> Callable[..., float]:
    def rounded(number: float, digits: float = 0) -> float:
        scale = 10.0 ** int(digits)
        return math.copysign(to_whole(round(abs(number) * scale, _DIGITS)) / scale, number)

    return rounded


_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_OF_RANGES: dict[str, Callable[[list[float]], float]] = {
    "SUM": sum,
    "MIN": lambda numbers: min(numbers, default=0),
    "MAX": lambda numbers: max(numbers, default=0),
    "PRODUCT": lambda numbers: math.prod(numbers or [0]),
    "AVERAGE": lambda numbers: sum(numbers) / len(numbers),
}
_OF_NUMBERS: dict[str, Callable[..., float]] = {
    "ABS": abs,
    "INT": lambda number: math.floor(round(number, _DIGITS)),
    "ROUND": _rounding(lambda number: math.floor(number + 0.5)),
    "ROUNDUP": _rounding(math.ceil),
    "ROUNDDOWN": _rounding(math.floor),
    "TRUE": lambda: 1,
    "FALSE": lambda: 0,
}


def result_of(formula: Formula, look_up: LookUp) -> Value:
    """Raises TooHard. Of a text, only that it is one can be relied on."""
    if len(formula.text) > _LONGEST:
        raise TooHard
    source, operands = [], list[Callable[[], Any]]()
    for token in _TOKEN.finditer(formula.text.strip()):
        if token["other"]:
            raise TooHard
        if token["function"] or token["sign"]:
            source.append({"=": "==", "<>": "!="}.get(token["sign"], token[0]))
        else:
            source.append(f"_{len(operands)}")
            operands.append(partial(_operand, token, formula.shift, look_up))
    try:
        return _single(_value(_parsed(" ".join(source)), operands))
    except (SyntaxError, ArithmeticError, TypeError, ValueError, KeyError, RecursionError):
        raise TooHard from None


@lru_cache
def _parsed(source: str) -> ast.expr:
    """The operators that are let through rank in Python as they do in a spreadsheet."""
    return ast.parse(source, mode="eval").body


def _operand(token: re.Match[str], shift: tuple[int, int], look_up: LookUp) -> Value | list[Value]:
    if token["text"]:
        return token["text"][1:-1]
    if number := token["number"]:
        return float(number.rstrip("%")) / (100 if number.endswith("%") else 1)
    corners = re.findall(_CORNER, token["cells"].rpartition("!")[2])
    rows = [int(row) - 1 + (0 if fixed else shift[0]) for *_, fixed, row in corners]
    columns = [column_of(letters) + (0 if fixed else shift[1]) for fixed, letters, *_ in corners]
    area = Area(min(rows), min(columns), max(rows), max(columns))
    return look_up(token["sheet"] and token["sheet"].strip("'"), area)


def _value(node: ast.expr, operands: list[Callable[[], Any]]) -> Any:
    def number(node: ast.expr) -> float:
        value = _single(_value(node, operands))
        if isinstance(value, str):
            raise TooHard
        return value or 0

    match node:
        case ast.Name(name):
            return operands[int(name[1:])]()
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](number(operand))
        case ast.BinOp(left, ast.BitAnd(), right):
            return "".join(str(_single(_value(side, operands)) or "") for side in (left, right))
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](number(left), number(right))
        case ast.Compare(left, [sign], [right]):
            return _OPERATORS[type(sign)](round(number(left) - number(right), _DIGITS), 0)
        case ast.Call(ast.Name("IF"), [condition, then, otherwise]):
            return _value(then if number(condition) else otherwise, operands)
        case ast.Call(ast.Name(name), arguments) if name in _OF_RANGES:
            values = [_value(argument, operands) for argument in arguments]
            flat = [each for v in values for each in (v if isinstance(v, list) else [v])]
            if any(isinstance(each, str) for each in flat):  # It may be a date, which counts.
                raise TooHard
            return _OF_RANGES[name]([each for each in flat if each is not None])
        case ast.Call(ast.Name(name), arguments):
            return _OF_NUMBERS[name](*map(number, arguments))
    raise TooHard


def _single(value: Value | list[Value]) -> Value:
    if isinstance(value, list):
        (value,) = value
    return value
