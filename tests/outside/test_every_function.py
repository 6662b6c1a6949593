"""A plain clone checks every worksheet function against a figure that is not ours."""

import ast
from pathlib import Path

from vitalicia.formulas import FORMULAS


def checked(path):
    """The functions that a test of this file is named after, calls and asserts on. It may need no file outside."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    if {name for name in imported if name.startswith("tests.")} - {"tests.outside.known", "tests.support.cells"}:
        return
    for test in tree.body:
        if isinstance(test, ast.FunctionDef) and test.name.startswith("test_") and "assert" in ast.unparse(test):
            called = {ast.unparse(node.func) for node in ast.walk(test) if isinstance(node, ast.Call)}
            yield from (name for name in FORMULAS if f"f.{name}" in called and f"_{name.lower()}_" in f"{test.name}_")


def test_every_worksheet_function_has_an_outside_check():
    found = {name for path in Path(__file__).parent.glob("test_*.py") for name in checked(path)}
    assert sorted(set(FORMULAS) - found) == [], (
        "add a test_NAME_… to tests/outside that compares f.NAME(…) with a closed form, a publication, an independent "
        "computation or a Python peer"
    )
