"""Worksheet functions, from a cell through the VBA to the engine and back."""

import datetime
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyopenvba.interpreter._values import VBAErrorValue

from tests.support.vba import NOT_AVAILABLE, VALUE, Excel
from tests.support.vba_server import Death, Native
from vitalicia import formulas
from vitalicia.files.user_settings import save_language
from vitalicia.formulas import FORMULAS, CellError
from vitalicia.formulas.cells import grid, is_range
from vitalicia.hosts.dispatch import Outcome
from vitalicia.hosts.excel import server
from vitalicia.hosts.excel.values import from_excel, to_excel
from vitalicia.messages import Text

RATES = [[0.1], [0.4], [0.2], [0.5], [0.3], [0.9]]


def smoothed(values, smoothing):
    """Whittaker-Henderson of order 2 by a dense solve."""
    differences = np.diff(np.eye(len(values)), 2, axis=0)
    return np.linalg.solve(np.eye(len(values)) + smoothing * differences.T @ differences, values)


def reasons(excel, host, address):
    excel.range(address).vba_get("Select")
    return host.explain_active_cell()


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_every_wrapper_passes_its_arguments_in_order(excel_for_all, formula, monkeypatch):
    monkeypatch.setattr(server, "answer", lambda name, arguments, language: Outcome([[name, *arguments]]))
    arguments = [float(at) for at in range(len(formula.arguments))]
    assert excel_for_all.call(formula.name, *arguments) == [[formula.name, *arguments]]


@pytest.fixture(scope="module")
def excel_for_all(addin):
    return Excel(addin, Native())


@pytest.mark.parametrize("name", ["QX_TABLE", "WH_SMOOTH", "LEE_CARTER_FORECAST", "ANNUITY_AX"])
def test_examples_give_the_engines_values(excel, name):
    arguments = [grid(value) if is_range(value) else value for value in FORMULAS[name].example_arguments()]
    expected = FORMULAS[name].call(*arguments)
    if isinstance(expected, list):
        expected = [["" if cell is None else cell for cell in row] for row in expected]
    assert excel.call(name, *arguments) == expected


def test_a_result_spills_down_or_across_as_its_argument_lies(excel):
    excel.write("A1", RATES)
    excel.write("A10", [[value for (value,) in RATES]])
    expected = smoothed(np.array(RATES), 3)
    np.testing.assert_allclose(excel.enter("C1", "=WH_SMOOTH(A1:A6,,3)"), expected, rtol=1e-12)
    np.testing.assert_allclose(excel.enter("A12", "=WH_SMOOTH(A10:F10,,3)"), expected.T, rtol=1e-12)


def test_one_function_takes_anothers_result(excel):
    excel.write("A1", RATES)
    twice = smoothed(smoothed(np.array(RATES), 3), 5)
    np.testing.assert_allclose(excel.enter("C1", "=WH_SMOOTH(WH_SMOOTH(A1:A6,,3),,5)"), twice, rtol=1e-12)


def test_a_whole_column_is_trimmed_before_it_is_sent(excel):
    values = np.linspace(0.01, 0.3, 300)[:, None] ** 2
    excel.write("A1", [["qx"], *values.tolist()])
    np.testing.assert_allclose(excel.enter("C1", "=WH_SMOOTH(A:A,,3)"), smoothed(values, 3), rtol=1e-9)
    assert len(excel.native.requests[-1][1][1]) == 512


def test_trimming_keeps_a_value_far_down(excel, host):
    excel.write("A1", RATES)
    excel.range("A5000").vba_set("Formula", "=NA()")
    assert excel.enter("C1", "=WH_SMOOTH(A:A,,3)") == VALUE
    assert "cell 5000" in reasons(excel, host, "C1")[0]


def test_a_huge_range_is_refused_without_being_read(excel, host):
    excel.write("Z900000", [[1.0]])
    assert excel.enter("A1", "=WH_SMOOTH(B:Z,,3)") == VALUE
    assert "millions of cells" in reasons(excel, host, "A1")[0]
    assert excel.native.requests == []


def test_a_range_in_several_parts_is_refused(excel, host):
    excel.write("A1", RATES)
    assert excel.enter("C1", "=WH_SMOOTH((A1:A4,A6),,3)") == VALUE
    assert "several ranges" in reasons(excel, host, "C1")[0]


@pytest.mark.parametrize(
    ("number", "code"), [(2007, "#DIV/0!"), (2042, "#N/A"), (2045, "#SPILL!"), (2050, "#CALC!"), (2099, "#ERROR!")]
)
@pytest.mark.parametrize("last", [False, True])
def test_an_error_cell_is_neither_a_number_nor_a_blank(excel, number, code, last):
    column = [*RATES, [VBAErrorValue(number)]] if last else [[VBAErrorValue(number)], *RATES]
    assert excel.call("WH_SMOOTH", column, None, 3.0) == VALUE
    assert from_excel(excel.native.requests[-1][1][1])[-last] == (CellError(code),)
    assert excel.call("WH_SMOOTH", RATES, None, VBAErrorValue(number)) == VALUE


def test_iferror_sees_bad_input(excel):
    assert excel.enter("A1", '=IFERROR(QX_TABLE(1,-1),"caught")') == "caught"


def test_the_reason_belongs_to_its_cell_and_follows_it(excel, host):
    excel.write("A1", [[0.1], ["two"], [0.3], [0.4]])
    assert excel.enter("C1", "=WH_SMOOTH(A1:A4,,3)") == VALUE
    assert excel.enter("D1", "=QX_TABLE()") == VALUE
    excel.range("1:1").vba_get("Insert")
    (first,), (second,) = reasons(excel, host, "C2"), reasons(excel, host, "D2")
    assert first.startswith("values: cell 2")
    assert second.startswith("deaths: this argument is blank")
    assert reasons(excel, host, "C1") == []
    excel.write("A3", [[0.2]])
    assert reasons(excel, host, "C2") == []


def test_the_inner_functions_reason_comes_first_in_the_saved_language(excel, host):
    save_language("es")
    excel.enter("A1", "=WH_SMOOTH(QX_TABLE())")
    inner, outer = reasons(excel, host, "A1")
    assert "está vacío" in inner
    assert "#VALUE!" in outer


def test_warnings_are_given_for_any_cell_of_a_spill(excel, host, monkeypatch):
    notes = (Text("uno", "one ≥ 1"), Text("dos", "two"))
    monkeypatch.setattr(server, "answer", lambda *_: Outcome([[1, None], [None, "x" * 300]], notes=notes))
    assert excel.enter("A1", "=QX_TABLE()") == [[1, ""], ["", "x" * 254 + "…"]]
    assert reasons(excel, host, "B2") == ["one ≥ 1", "two"]


def test_a_blocked_spill_is_explained(excel, host):
    excel.write("A1", RATES)
    excel.write("C3", [["mine"]])
    assert excel.enter("C1", "=WH_SMOOTH(A1:A6,,3)") == VBAErrorValue(2045)
    assert "not free" in reasons(excel, host, "C1")[0]


def test_python_starts_once_on_the_first_call_with_the_fixed_command(excel, launch):
    excel.app.vba_get("ActiveSheet").vba_set("Name", "xlwings.conf")
    excel.write("A1", [["Interpreter_Win", "other.exe"]])
    assert excel.native.commands == []
    for _ in range(3):
        excel.call("WH_SMOOTH", RATES, None, 3.0)
    python = "C:\\Users\\José Ñúñez\\Mis {programas} & más\\Scripts\\pythonw.exe"
    assert excel.native.commands == [f'"{python}" -E -P -m vitalicia.hosts.excel $(CLSID) 1']
    assert excel.native.loaded == [launch.dll_folder + "\\xlwings64-0.37.8.dll"]


def test_a_dead_server_is_started_again(excel):
    before = excel.call("WH_SMOOTH", RATES, None, 3.0)
    excel.native.server.alive = False
    assert excel.call("WH_SMOOTH", RATES, None, 3.0) == before
    assert len(excel.native.commands) == 2


@pytest.mark.parametrize(("deaths", "shown"), [(1, 7), (2, NOT_AVAILABLE)])
def test_a_call_that_python_dies_in_is_made_once_more(excel, monkeypatch, deaths, shown):
    excel.call("QX_TABLE")
    monkeypatch.setattr(server, "answer", mock.Mock(side_effect=[*[Death] * deaths, Outcome(7), Outcome(7)]))
    assert excel.enter("A1", "=QX_TABLE()") == shown
    assert excel.call("QX_TABLE") == 7


def test_a_start_that_fails_is_not_repeated_for_every_cell(excel):
    now = datetime.datetime(2030, 1, 1, 23, 59, 50)
    excel.vba.freeze(now)
    excel.native.can_start = False
    assert [excel.call("WH_SMOOTH", RATES) for _ in range(5)] == [NOT_AVAILABLE] * 5
    assert len(excel.native.commands) == 1
    excel.native.can_start = True
    excel.vba.freeze(now + datetime.timedelta(seconds=31))
    assert len(excel.call("WH_SMOOTH", RATES, None, 3.0)) == len(RATES)


def test_a_missing_dll_is_named_and_never_searched_for(excel, host):
    excel.native.has_dll = False
    assert excel.enter("A1", "=QX_TABLE()") == NOT_AVAILABLE
    (reason,) = reasons(excel, host, "A1")
    assert "vitalicia doctor" in reason
    assert "xlwings64-0.37.8.dll" in reason


def test_only_declared_functions_can_be_reached(excel):
    assert excel.call("CallFormula", "answer", [1.0]) == VALUE
    assert "answer" not in dir(formulas)


@given(st.lists(st.none() | st.booleans() | st.text() | st.floats(allow_nan=False), min_size=1))
def test_cell_values_arrive_unchanged_and_one_dimension_is_a_row(row):
    (arrived,) = from_excel(tuple(row))
    assert [(type(cell), cell) for cell in arrived] == [(type(cell), cell) for cell in row]


def test_results_take_types_that_any_vba_has():
    shown = to_excel([2**40, True, None])
    assert [(type(cell), cell) for (cell,) in shown] == [(float, 2.0**40), (bool, True), (str, "")]
    assert to_excel([]) == to_excel(None) == ""


def test_the_server_starts_without_heavy_libraries_or_the_paid_part_of_xlwings():
    code = "import sys, vitalicia.hosts.excel.server; print(*sys.modules); import pandas"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "xlwings" in loaded
    assert not {"pandas", "matplotlib", "scipy", "pyopenvba", "xlwings.pro"} & set(loaded)
