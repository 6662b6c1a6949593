"""Reading, dialogs and Export as values."""

import inspect
from unittest import mock

import openpyxl
import pytest
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import NOTHING

from tests.support.vba import plain
from tests.support.vba_com import Com, ComError
from vitalicia import InputError
from vitalicia.actions.host import Cancelled, Host, Selection
from vitalicia.formulas import CellError
from vitalicia.hosts.excel import server, trial
from vitalicia.hosts.excel.host import ExcelHost
from vitalicia.hosts.excel.trial import TRIED, try_functions
from vitalicia.messages import collect_notes

YES, NO = 6, 7


@pytest.fixture
def asked(excel, host):
    """A host whose dialogs open, as they do only while a button runs."""
    excel.vba.module("Engine").variables["buttonrunning"].set(True)
    return host


def test_it_has_every_method_of_a_host():
    for name, method in inspect.getmembers(Host, inspect.isfunction):
        if not name.startswith("_"):
            assert inspect.signature(getattr(ExcelHost, name)) == inspect.signature(method)


def test_a_sheet_is_read_from_a1_with_blanks_errors_and_dates_as_numbers(excel, host):
    for address, typed in {"B2": "1/2/2020", "C2": "=1/0", "B3": '=""', "C4": "$1.23456789"}.items():
        excel.range(address).vba_set("Formula", typed)
    excel.range("F900000").vba_get("Font").vba_set("Bold", True)
    rows = [[None] * 3, [None, 43832.0, CellError("#DIV/0!")], [None] * 3, [None, None, 1.23456789]]
    assert host.read("Sheet1") == rows
    assert host.read("Sheet1", 2) == rows[:2]


def test_an_empty_sheet_and_one_cell(excel, host):
    assert host.read("Sheet1") == []
    excel.write("A1", [[0.0]])
    assert host.read("Sheet1") == [[0.0]]


def test_the_selection_counts_from_zero(excel, host):
    excel.range("B3:D7").vba_get("Select")
    assert host.selection() == Selection("Sheet1", 2, 1, 5, 3)
    excel.range("B:C").vba_get("Select")
    assert host.selection() == Selection("Sheet1", 0, 1, 1_048_576, 2)
    excel.range("A1:A5,C1:C5").vba_get("Select")
    with pytest.raises(InputError, match="several parts"):
        host.selection()


def test_nothing_at_all_may_be_selected(excel, host, monkeypatch):
    nothing = MemberSpec("Selection", "property", lambda app: NOTHING)
    monkeypatch.setitem(excel.app._vba_members, "selection", nothing)
    assert host.selection() is None


@pytest.mark.parametrize(("typed", "index"), [(["2"], 1), ([" MEXICO "], 2), (["9", "nothing", "1"], 0)])
def test_a_choice_is_typed_by_number_or_name(excel, asked, typed, index):
    excel.vba.answers += typed
    assert asked.choose("Which?", ["Colima", "Jalisco", "México"]) == index
    assert "3. México" in excel.vba.dialogs[0][1]


def test_years_are_not_numbered(excel, asked):
    excel.vba.answers += ["1", "2010"]
    assert asked.choose("Which?", ["2020", "2010"]) == 1


def test_a_long_list_comes_in_pages_that_fit(excel, asked):
    choices = [f"Municipio de nombre largo {chr(65 + n % 26)}{n}" for n in range(90)]
    excel.vba.answers += ["+", "+", "+", "90"]
    assert asked.choose("Which?", choices) == 89
    prompts = [prompt for _, prompt, *_ in excel.vba.dialogs]
    assert max(map(len, prompts)) < 1024
    assert all(any(choice in prompt for prompt in prompts) for choice in choices)


def test_fields_are_asked_one_by_one_and_an_empty_one_is_not_a_cancel(excel, asked):
    fields = [("Name", ""), ("Licence", "12"), ("Currency", "MXN")]
    excel.vba.answers += [" Ana Núñez ", ""]
    assert asked.ask("Who signs?", fields) == ["Ana Núñez", "", "MXN"]
    assert excel.vba.dialogs[1][1] == "Who signs? (2/3)\n\nLicence"
    excel.vba.answers += ["Ana", None]
    with pytest.raises(Cancelled):
        asked.ask("Who signs?", fields)


def test_closing_a_dialog_cancels(asked):
    for dialog in (
        lambda: asked.choose("?", ["a"]),
        lambda: asked.pick_files(""),
        lambda: asked.pick_destination("", "a"),
    ):
        with pytest.raises(Cancelled):
            dialog()


def test_a_cell_cannot_open_a_dialog(excel):
    assert (excel.call("VitaliciaInput", "Password?"), excel.call("VitaliciaMessage", "Hello", 0)) == ("", 0)
    assert excel.vba.dialogs == excel.messages == []


def test_files_are_picked_but_web_addresses_are_explained(excel, asked, tmp_path):
    excel.open_names = [tmp_path / "año 1.csv", tmp_path / "b.xlsx"]
    assert asked.pick_files("Pick") == excel.open_names
    excel.open_names = ["https://example.invalid/a.csv"]
    with pytest.raises(InputError, match="OneDrive"):
        asked.pick_files("Pick")


def test_a_file_is_replaced_only_by_consent(excel, asked, tmp_path):
    (tmp_path / "old.xlsx").touch()
    excel.save_names, excel.clicks = [tmp_path / "old", tmp_path / "v1.2", tmp_path / "old.xlsx"], [NO, YES]
    assert asked.pick_destination("Save", "values.xlsx") == tmp_path / "v1.2.xlsx"
    assert asked.pick_destination("Save", "values.xlsx") == tmp_path / "old.xlsx"
    assert len(excel.messages) == 2


def test_an_open_workbook_is_never_a_destination(excel, asked, tmp_path):
    excel.app.active_book.vba_get("SaveAs", [str(tmp_path / "mine.xlsx")])
    excel.save_names, excel.clicks = [tmp_path / "mine.xlsx"], [YES]
    with pytest.raises(InputError, match="already has a workbook"):
        asked.pick_destination("Save", "values.xlsx")


def test_a_workbook_is_opened_unless_one_of_its_name_is(excel, host, tmp_path):
    openpyxl.Workbook().save(tmp_path / "note.xlsx")
    with collect_notes() as notes:
        host.open_workbook(tmp_path / "note.xlsx")
        host.open_workbook(tmp_path / "other" / "NOTE.xlsx")
    assert [book.name for book in excel.model.workbooks()][1:] == ["note.xlsx"]
    assert ["was saved" in str(note) for note in notes] == [True]


def test_progress_shows_in_the_status_bar(excel, host):
    host.progress(0.3, "Reading")
    assert excel.status == ["Vitalicia ■■■□□□□□□□ 30%  Reading  (Esc cancels)"]


def test_export_holds_values_and_leaves_the_original_alone(excel, host, tmp_path):
    excel.write("A1", [[0.1, "1-4"], [0.4, "=text"], [0.2, None], [0.5, None]])
    smoothed = excel.enter("C1", "=WH_SMOOTH(A1:A4,,3)")
    excel.enter("D1", "=SUM(C1#)")
    book, before = excel.app.active_book, excel.settings()
    host.save_values(tmp_path / "values.xlsx")
    columns = list(openpyxl.load_workbook(tmp_path / "values.xlsx").active.iter_cols())
    assert [[cell.value] for cell in columns[2]] == [[pytest.approx(value)] for (value,) in smoothed]
    assert columns[3][0].value == pytest.approx(1.2)
    assert [(cell.value, cell.data_type) for cell in columns[1][:2]] == [("1-4", "s"), ("=text", "s")]
    assert (excel.model.workbooks(), excel.settings()) == ([book], before)
    assert plain(excel.range("C1").vba_get("Formula2")) == "=WH_SMOOTH(A1:A4,,3)"
    assert [path.name for path in tmp_path.iterdir()] == ["values.xlsx"]


def test_a_failed_export_keeps_the_old_file_and_closes_the_copy(excel, host, tmp_path):
    excel.write("A1", [[1.0]])
    (tmp_path / "values.xlsx").write_text("old")
    before = excel.settings()

    def refuse(kind, name):
        if name == "SaveAs":
            raise ComError(-1, "Disk full")

    Com.watch = refuse
    with pytest.raises(InputError, match="Disk full"):
        host.save_values(tmp_path / "values.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert (len(excel.model.workbooks()), excel.settings()) == (1, before)


def test_export_names_protected_sheets(excel, host, tmp_path):
    excel.app.vba_get("ActiveSheet").vba_get("Protect")
    with pytest.raises(InputError, match="Sheet1"):
        host.save_values(tmp_path / "values.xlsx")


def test_export_keeps_filtered_rows_in_place(excel, host, tmp_path):
    rows = [["age", "qx"], [1, 0.1], [2, 0.2], [3, 0.3]]
    excel.write("A1", rows)
    excel.range("A1:B4").vba_get("AutoFilter", [1, "3"])
    host.save_values(tmp_path / "values.xlsx")
    assert list(map(list, openpyxl.load_workbook(tmp_path / "values.xlsx").active.values)) == rows


@pytest.mark.parametrize("moment", ["ListObjects", "CutCopyMode"], ids=["as the copy opens", "in the paste"])
def test_export_is_refused_if_a_value_changes_on_the_way(excel, host, tmp_path, moment):
    excel.write("A1", [[1.0], [2.0]])
    Com.watch = lambda kind, name: name == moment and excel.write("A2", [[3.0]])
    with pytest.raises(InputError, match="nothing was exported"):
        host.save_values(tmp_path / "values.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_doctors_trial_passes_the_four_functions_and_quits_its_excel(excel, host, addin, monkeypatch):
    start = mock.create_autospec(server.xlwings.App, return_value=host.app)
    monkeypatch.setattr(trial, "load_xlwings", lambda: mock.Mock(App=start))
    findings = trial.try_in_new_excel(addin)
    assert [(finding.ok, str(finding.text).split()[0]) for finding in findings] == [(True, name) for name in TRIED]
    assert excel.model.workbooks() == []


def test_doctors_trial_notices_a_wrong_number(host, monkeypatch):
    right = server.to_excel
    monkeypatch.setattr(server, "to_excel", lambda value: value * 1.000001 if type(value) is float else right(value))
    assert [finding.ok for finding in try_functions(host.app)] == [True, True, True, False]


def test_doctors_trial_says_why_excel_cannot_start_python(excel, host):
    excel.native.can_start = False
    findings = list(try_functions(host.app))
    assert [finding.ok for finding in findings] == [False] * 4
    assert "Could not create Python process" in str(findings[0].text)
