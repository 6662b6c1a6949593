"""Every argument of every function, given what a sheet may hold: cell values, or an InputError that names one."""

import math
import os
import re
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.oversized import whole_column
from tests.support.shared import ROOT
from vitalicia import InputError
from vitalicia.formulas import FORMULAS, CellError
from vitalicia.formulas.convert import Option
from vitalicia.messages import collect_notes

SCALARS = [
    "",
    "text",
    "1,5",
    True,
    0,
    -1,
    0.5,
    1e-300,
    1e9,
    1e29,
    1e308,
    [[1, 2], [3]],
    [[None], [None]],
    [[1, 2], [3, 4]],
]
# What else may lead an error: a column of a table, or a population.
PLACES = ("mx", "qx", "lx", "male", "female")
CELLS = [None, "text", True, 0, -1, 1e-300, 1e29]


def with_cell(rows, row, cell):
    changed = [list(cells) for cells in rows]
    changed[row][-1] = cell
    return changed


def spoiled(value):
    yield from SCALARS
    if isinstance(value, list | tuple):
        yield [list(column) for column in zip(*value, strict=True)]
        yield from (value[:1], value[:2], value[:-1], value[::-1])
        yield from (with_cell(value, row, cell) for row in (len(value) // 2, -1) for cell in CELLS)
        for level in (0, 1e-300, 1e29):
            yield [[level if isinstance(cell, float) else cell for cell in row] for row in value]


def fault(formula, changes):
    """What is wrong with the outcome of the example with these arguments changed, if anything."""
    try:
        result = formula.call(**{**formula.example, **changes})
    except InputError as error:
        names = "|".join(rf"\b{argument.name}\b" for argument in formula.arguments)
        if not (re.search(names, error.text.es) and re.search(names, error.text.en)):
            return f"{error} names no argument"
        lead = re.match(r"([a-z_]+): ", error.text.en)
        if lead and not re.fullmatch(names, lead[1]) and lead[1] not in PLACES:
            return f"{error} names an argument that the function does not have"
        return None if error.text.es != error.text.en else f"{error} is not translated"
    except Exception as error:
        return f"{ {name: str(value)[-60:] for name, value in changes.items()} }: {error!r}"
    rows = result if isinstance(result, list) else [result]
    cells = [cell for row in rows for cell in (row if isinstance(row, list) else [row])]
    return None if cells and all(math.isfinite(cell) for cell in cells if isinstance(cell, float)) else "not finite"


def candidates(formula, argument):
    if isinstance(argument.convert, Option):
        return list(argument.convert.words.synonyms)
    return [*spoiled(formula.example.get(argument.name)), 1, 2, 3, 12, 65, 110, 2010, 0.999]


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_no_argument_breaks_a_function(formula):
    changes = ({a.name: value} for a in formula.arguments for value in spoiled(formula.example.get(a.name)))
    assert list(filter(None, (fault(formula, change) for change in changes))) == []


@pytest.mark.parametrize("formula", [f for f in FORMULAS.values() if f.arguments], ids=lambda formula: formula.name)
@settings(max_examples=15)
@given(data=st.data())
def test_no_mix_of_arguments_breaks_a_function(formula, data):
    chosen = data.draw(st.lists(st.sampled_from(range(len(formula.arguments))), min_size=2, max_size=4))
    arguments = [formula.arguments[at] for at in chosen]
    assert fault(formula, {a.name: data.draw(st.sampled_from(candidates(formula, a))) for a in arguments}) is None


def test_huge_arguments_are_handled_or_refused_under_a_memory_cap():
    if sys.platform != "linux":
        pytest.skip("the cap is set through Linux's setrlimit")
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from tests.formulas.test_bad_input import FORMULAS, fault
column = [[1.0]] * 200 + [[None]] * 1_048_376
changes = ((f, {a.name: huge}) for f in FORMULAS.values() for a in f.arguments for huge in (10**9, 10**18))
print(list(filter(None, (fault(*change) for change in changes))), fault(FORMULAS["WH_SMOOTH"], {"values": column}))
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    ended = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert ended.stdout.strip() == "[] None", ended.stderr


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_whole_columns_give_the_same_answer_as_the_rows_in_use(formula):
    columns = {name: whole_column(value) or value for name, value in formula.example.items()}
    assert formula.call(**columns) == formula.call(**formula.example)


def outcome(formula, name, value):
    """The cells of the example's result with one argument changed, and its notes; None if it is refused."""
    with collect_notes() as notes, suppress(InputError):
        return np.array(formula.call(**{**formula.example, name: value}), dtype=object).ravel().tolist(), notes
    return None


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_a_spoiled_range_never_passes_in_silence(formula):
    for name, rows in formula.example.items():
        if isinstance(rows, list | tuple):
            expected, notes = outcome(formula, name, rows)
            turned = outcome(formula, name, [list(column) for column in zip(*rows, strict=True)])
            assert turned is None or turned[0] == expected, name
            for cell in ("text", True, CellError("#N/A")):
                found = outcome(formula, name, with_cell(rows, len(rows) // 2, cell))
                assert found is None or found[1] != notes, (name, cell)


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_an_error_cell_is_refused_under_its_arguments_name(formula):
    for argument in formula.arguments:
        with pytest.raises(InputError, match=f"^{argument.name}: "):
            formula.call(**{**formula.example, argument.name: CellError("#N/A")})
