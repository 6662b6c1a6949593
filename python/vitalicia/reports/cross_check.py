"""Whether an audit record's figures are those in its report's own files, where computing them again cannot tell."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fnmatch import filter as matching
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia.files.folders import inside
from vitalicia.results.arrays import Floats

# Values that repeat a cell of these columns.
_REPEATED = {"e[0-9]*": "life_table_*.ex", "q[0-9]*": "life_table_*.qx", "product_*": "products.[fv]a*"}
# With the default layout, the note's workbook holds these columns whole.
_PRINTED = ("tests_*.statistic", "forecast_*.e0*", "backtest_*.rmse", "products.[fv]a*", "improvement.*", "risk.*var")


def contradicted(folder: Path, record: Mapping[str, Any], moved: Iterable[tuple[str, Any, Any]]) -> Iterator[str]:
    """The figures that the files contradict. `moved` has names, each with its recorded figure and today's."""
    tables, files = record["tables"], {name: _numbers(_rows(inside(folder, name))) for name in record["outputs"]}
    printed = np.concatenate([[], *files.values()])
    columns = {f"{name}.{key}": _numbers([cells]) for name, table in tables.items() for key, cells in table.items()}
    for name, table in tables.items():
        exported = files.get(f"tables/{name}.csv") if name.startswith(("life_table_", "commutation_")) else None
        if exported is not None and not np.array_equal(exported, _numbers(zip(*table.values(), strict=False))):
            yield name
    for values, source in _REPEATED.items():
        cells = np.concatenate([[], *(columns[key] for key in matching(columns, source))])
        yield from (name for name in matching(record["values"], values) if _lacks(cells, record["values"][name]))
    if files and not record["parameters"].get("output", {}).get("layout"):
        patterns = _PRINTED + ("annuities_*",) * ("products" in tables)
        whole = (key for pattern in patterns for key in matching(columns, pattern))
        yield from (key for key in whole if any(cell and _lacks(printed, cell) for cell in columns[key]))
    # If the files already show today's figure, no correction has moved it.
    yield from (
        name for name, then, now in moved if _is_long(now) and not _lacks(printed, now) and _lacks(printed, then)
    )


def _rows(path: Path) -> list[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(CalamineError, csv.Error, UnicodeError):
        if path.suffix == ".csv":
            return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        if path.suffix == ".xlsx":
            with CalamineWorkbook.from_path(path) as book:
                return [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    return []


def _numbers(rows: Iterable[Iterable[Any]]) -> Floats:
    found = []
    for cell in (cell for row in rows for cell in row):
        with suppress(TypeError, ValueError, OverflowError):
            found.append(float(cell))
    return np.array(found)


def _is_long(figure: Any) -> bool:
    """A round figure may be in a file by chance."""
    return isinstance(figure, float) and figure != float(f"{figure:.8g}")


def _lacks(cells: Floats, figure: Any) -> bool:
    return any(not (abs(cells - one) <= 1e-9 * abs(one)).any() for one in _numbers([[figure]]))
