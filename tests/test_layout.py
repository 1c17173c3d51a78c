"""What import-linter cannot see. Its own contracts are in pyproject.toml."""

import ast
import graphlib
import re

import grimp

from tests.support.checkout import ROOT

PACKAGES = ("fillplan", "fillplan_base", "flows", "tasks", "models")


def imports_with_those_in_strings():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    for module in imports:
        path = ROOT / module.replace(".", "/")
        source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text()
        for node in ast.walk(ast.parse(source)):
            text = node.value if isinstance(node, ast.Constant) else None
            if isinstance(text, str) and re.fullmatch(r"\w+(\.\w+)+(:\w+)?", text):
                named = text.partition(":")[0]
                imports[module] |= {named, named.rpartition(".")[0]} & imports.keys() - {*PACKAGES}
    return imports


def test_no_import_circle_hides_in_a_string():
    imports = imports_with_those_in_strings()

    assert "models.lot_sizing.auto" in imports["models.methods"]
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_few_modules_lie_loose_in_tasks():
    assert len(list((ROOT / "tasks").glob("*.py"))) <= 5


def test_the_folders_of_tests_mirror_those_of_the_source():
    folders = {
        path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")
    }
    assert {str(folder) for folder in folders if not (ROOT / folder).is_dir()} == {"release"}
