"""The installed add-in's VBA, the real xlwings DLL, real COM and the engine on a Windows Python, all under Wine.

Only Excel itself is a model. One run does everything (tests/support/wine_excel.py), and the tests read its report.
"""

import numpy as np
import pytest

from tests.support.vba_com import type_library_file
from tests.support.wine import windows_path, wine
from vitalicia import formulas
from vitalicia.formulas import FORMULAS, examples
from vitalicia.formulas.cells import grid, is_range
from vitalicia.hosts.excel.machine import CHILD_PROCESS_RULE
from vitalicia.hosts.excel.trial import TRIED

pytestmark = pytest.mark.wine

# Fitting a law takes complex exponentials, which Wine 8's C library lacks (cexp).
BEYOND_WINE = {"FIT_LAW", "FIT_PIECEWISE", "COMPARE_GRADUATIONS"}
CALLS = {
    name: [[list(row) for row in grid(value)] if is_range(value) else value for value in formula.example_arguments()]
    for name, formula in FORMULAS.items()
    if name not in BEYOND_WINE
}
# Its example has nothing to warn of.
CALLS["WARNINGS_OF"][1] = "EMSSAH-97"
COLUMNS = [[cell for (cell,) in grid(column)] for column in (examples.GROUP_AGES, examples.GROUP_DEATHS)]
COLUMNS.append([cell for (cell,) in grid(examples.GROUP_POPULATION)])
DIFFERENCES = np.diff(np.eye(4), 2, axis=0)
SMOOTHED = np.linalg.solve(np.eye(4) + 3 * DIFFERENCES.T @ DIFFERENCES, [[0.1], [0.4], [0.2], [0.5]])


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    workbook_folder = tmp_path_factory.mktemp("workbooks")
    for decoy in ("vitalicia", "xlwings", "numpy"):
        (workbook_folder / f"{decoy}.py").write_text("raise SystemExit('imported from the workbook folder')")
    counts = [["age", "deaths", "population"], *zip(*COLUMNS, strict=True)]
    request = {"calls": CALLS, "counts": counts, "patience": 600, "type_library": windows_path(type_library_file())}
    with wine(tmp_path_factory.mktemp("wine")) as windows:
        return windows.run("tests.support.wine_excel", request, cwd=workbook_folder)


def cells(result):
    rows = grid(result) if is_range(result) else [[result]]
    return [(at, cell) for at, row in enumerate(rows) for cell in row if cell not in (None, "")]


@pytest.mark.parametrize("name", CALLS)
def test_each_function_gives_the_same_through_the_dll_and_com(report, name):
    expected = cells(FORMULAS[name].call(*CALLS[name]))
    # Iterative fits may stop at slightly different points on another numpy and scipy.
    close = 1e-8 if name in TRIED else 1e-5
    found = cells(report["results"][name])
    assert [at for at, _ in found] == [at for at, _ in expected]
    for (_, shown), (_, cell) in zip(found, expected, strict=True):
        if isinstance(cell, str):
            assert shown[:254] == cell[:254]
        else:
            assert shown == pytest.approx(cell, rel=close, abs=close / 1000)


def test_the_addin_goes_to_xlstart_and_starts_python_from_a_path_with_spaces_and_accents(report):
    assert report["available"] == [False, True]
    assert report["addin"].endswith("\\AppData\\Roaming\\Microsoft\\Excel\\XLSTART\\Vitalicia.xlam")
    assert report["command"].startswith('"C:\\Mis programas\\José Ñ (x64) & más\\pythonw.exe" ')
    assert report["uninstalled"] == [True, False]


def test_a_whole_column_spills_its_filled_part(report):
    np.testing.assert_allclose(report["whole_column"], SMOOTHED, rtol=1e-10)


def test_bad_input_is_an_error_value_with_its_reason(report):
    assert report["error_cell"][0] == report["accents"][0] == "Error 2015"
    assert "cell 5 of the range: it holds the error #N/A" in report["error_cell"][1]
    assert "“año ≥”" in report["accents"][1]


def test_one_server_answers_all_and_is_replaced_when_it_is_killed(report):
    assert (report["servers"], report["starts"]) == (1, 2)
    np.testing.assert_allclose(report["after_death"], SMOOTHED, rtol=1e-10)


def test_a_button_draws_formulas_that_call_back_into_its_own_server(report):
    button = report["button"]
    assert ([text for text, look in button["messages"] if look == 0x30], button["restored"]) == ([], True)
    ages, deaths, population = COLUMNS
    life_expectancy = formulas.QX_TABLE(deaths, population, ages)[1][-1]
    numbers = [cell for rows in button["sheets"][1:] for row in rows for cell in row if isinstance(cell, float)]
    assert pytest.approx(life_expectancy, rel=1e-9) in numbers


def test_doctor_passes_every_link_but_the_excel_that_is_not_there(report):
    assert [ok for ok, _ in report["doctor"]] == [True, True, True, True, False], report["doctor"]
    assert "The trial in Excel could not be run" in report["doctor"][-1][1]


def test_doctor_reads_windows(report):
    assert report["machine"] == {
        "store_office": True,
        "onedrive_folders": [],
        "defender_rules": [CHILD_PROCESS_RULE],
        "macro_policies": ["RequireAddinSig"],
        "addin_disabled": True,
        "hidden_excels": [report["process"]],
        "decimal_mark": ",",
        "list_separator": ";",
    }
