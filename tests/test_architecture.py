"""Imports point one way, and a cell's first call loads nothing heavy."""

import ast
import subprocess
import sys

from tests.support.shared import ROOT

PACKAGE = ROOT / "python" / "vitalicia"
LAYERS = [
    {"data"},
    {"tables"},
    {"graduation", "forecast", "valuation"},
    {"study"},
    {"workbooks", "reports"},
    {"actions", "formulas"},
    {"hosts", "cli", "__main__", "__init__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} uses a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (name.split(".")[1] for name in names if name.startswith("vitalicia."))


def test_imports_point_downwards():
    upwards = [
        f"{path.relative_to(PACKAGE)} imports {part}"
        for path in PACKAGE.rglob("*.py")
        for part in imported_parts(path)
        if LEVEL.get(part, -1) > LEVEL.get(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), -1)
    ]
    assert upwards == []


def test_declarations_load_no_heavy_library():
    code = "import sys, vitalicia.formulas, vitalicia.actions; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "pandas", "statsmodels", "matplotlib", "xlsxwriter", "openpyxl", "joblib"} & set(loaded)
