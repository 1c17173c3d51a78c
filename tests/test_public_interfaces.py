"""The source uses libraries through their public names only, so that an upgrade cannot break it."""

import ast
import re

import pytest

from tests.support.checkout import ROOT

FOLDERS = ("fillplan", "fillplan_base", "flows", "tasks", "models", "benchmarks")
# Python documents these, in spite of the underscore.
PUBLIC = {"_exit", "_asdict", "_fields", "_field_defaults", "_make", "_replace"}


def is_private(name):
    return re.match(r"_[^_]", name or "") and name not in PUBLIC


def tampers(node):
    match node:
        case ast.Import(names=names):
            return any(is_private(part) for alias in names for part in alias.name.split("."))
        case ast.ImportFrom(module=module, names=names):
            return any(map(is_private, [*module.split("."), *(alias.name for alias in names)]))
        case ast.Attribute(attr="__class__", ctx=ast.Store()):
            return True
        case ast.Attribute(value=owner, attr=name):
            return is_private(name) and ast.unparse(owner) not in ("self", "cls")
        case ast.keyword(arg=name):
            return is_private(name)
        case ast.Subscript(value=owner, ctx=ast.Store() | ast.Del()):
            return ast.unparse(owner) == "sys.modules"
    return False


def tampering_in(source):
    return [ast.unparse(node) for node in ast.walk(ast.parse(source)) if tampers(node)]


def test_the_source_uses_no_private_name_and_swaps_no_module_or_class():
    files = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    found = [
        f"{path.relative_to(ROOT)}: {use}"
        for path in files
        for use in tampering_in(path.read_text(encoding="utf-8"))
    ]
    assert files
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "import prefect._internal.retries",
        "from numba.core import _compile",
        "self.book._sheet_positions",
        "Secret.load(name, _sync=True)",
        "flow.__class__ = Guarded",
        "sys.modules['scipy.stats'] = None",
    ],
)
def test_each_kind_is_found(source):
    assert tampering_in(source)
