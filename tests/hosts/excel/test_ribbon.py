"""Every ribbon callback, run in the VBA interpreter, with the real actions behind the buttons."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.support.shared import shared
from tests.support.vba_com import Com, to_python
from tests.support.vba_server import Death
from vitalicia import InputError, formulas
from vitalicia.actions import buttons, declare
from vitalicia.actions.host import publish
from vitalicia.files import write_csv
from vitalicia.files.user_settings import saved_language
from vitalicia.formulas import FORMULAS, CellError
from vitalicia.hosts.excel.values import from_excel
from vitalicia.workbooks.sheet import Sheet, call

WARNING, INFORMATION, YES = 0x30, 0x40, 6


@pytest.fixture
def act(monkeypatch):
    """Put another action behind the Help button."""

    def put(action):
        monkeypatch.setitem(declare._BUTTONS, "show_help", replace(declare._BUTTONS["show_help"], action=action))

    return put


def draw_smooth(host):
    sheets = [Sheet("One"), Sheet("Two")]
    for sheet in sheets:
        sheet.put(0, 1, call(formulas.WH_SMOOTH, sheet.put(0, 0, [[1], [2], [3], [4]]), None, 5))
        sheet.names.append((f"Rates_{sheet.name}", sheet.formulas[0][0]))
    publish(host, sheets)


def assert_speaks(excel, language):
    shown = [
        (excel.ask(control, "getLabel"), excel.ask(control, "getScreentip"), excel.ask(control, "getSupertip"))
        for control in excel.controls()
        if "tag" in control
    ]
    assert shown == [(b.label.say(language), b.label.say(language), b.tip.say(language)) for b in buttons()]
    groups = [excel.ask(control, "getLabel") for control in excel.controls() if "tag" not in control]
    assert groups == list(dict.fromkeys(b.group.say(language) for b in buttons()))
    assert excel.help == {
        name: (
            "Vitalicia: " + formula.category.say(language),
            formula.help.say(language),
            [argument.help.say(language) for argument in formula.arguments],
        )
        for name, formula in FORMULAS.items()
    }


def test_labels_tips_and_function_help_follow_the_language_button(start_excel):
    excel = start_excel(workbook=False)
    assert excel.help == {}
    excel.add_workbook()
    assert_speaks(excel, "en")
    assert excel.native.commands == []
    excel.vba.answers.append("espanol")
    excel.press("choose_language")
    assert (saved_language(), excel.ribbon.invalidated, excel.messages) == ("es", 1, [])
    assert_speaks(excel, "es")


@pytest.mark.parametrize(("saved", "label"), [("es", "Datos"), ("", "Data"), ("fr", "Data")])
def test_the_saved_language_is_read_without_python(start_excel, launch, saved, label):
    Path(launch.language_file).write_text(saved)
    try:
        excel = start_excel()
        assert excel.ask(excel.controls()[0], "getLabel") == label
    finally:
        Path(launch.language_file).unlink()


def test_help_is_registered_where_a_hidden_workbook_is_refused(start_excel):
    excel = start_excel(workbook=False)
    excel.hidden_help_fails, before = True, excel.settings()
    excel.add_workbook()
    assert set(excel.help) == set(FORMULAS)
    assert (excel.addin.vba_get("IsAddin"), excel.addin.vba_get("Saved"), excel.settings()) == (True, True, before)


def test_each_button_runs_its_own_action_once(excel, monkeypatch):
    pressed = []
    for found in buttons():
        monkeypatch.setitem(declare._BUTTONS, found.id, replace(found, action=lambda _, b=found: pressed.append(b.id)))
        excel.press(found.id)
    assert pressed == [found.id for found in buttons()]


def test_the_server_answers_the_formulas_that_its_button_writes(excel, host, act):
    act(draw_smooth)
    excel.press("show_help")
    assert [entry for entry, _ in excel.native.requests][:3] == ["ready", "button", "cell"]
    assert [row[1] for row in host.read("Two")] == pytest.approx([1, 2, 3, 4])
    assert (excel.messages, len(excel.native.commands)) == ([], 1)


def test_a_failure_gives_one_message_and_restores_the_settings(excel, act):
    def fail(host):
        host.progress(0.5, "Halfway")
        raise InputError("mal", "no deaths ≥ 0")

    act(fail)
    before = excel.settings()
    excel.press("show_help")
    assert (excel.messages, excel.settings()) == ([("no deaths ≥ 0", WARNING)], before)
    assert "Halfway" in excel.status[-2]


def die_at(member, last_moment=lambda: None):
    """The server dies when it first asks Excel for `member`."""
    dead = []

    def watch(kind, name):
        if name == member and not dead:
            dead.append(last_moment())
        if dead:
            raise Death

    Com.watch = watch


def test_if_python_dies_while_drawing_vba_cleans_up_and_does_not_press_again(excel, act):
    act(draw_smooth)
    excel.app.vba_get("Sheets").vba_get("Add").vba_set("Name", "On")
    before = excel.settings()
    die_at("StandardWidth")
    excel.press("show_help")
    ((message, look),) = excel.messages
    assert ("vitalicia doctor" in message, look) == (True, WARNING)
    assert (excel.sheet_names(), excel.settings()) == (["On", "Sheet1"], before)
    assert excel.app.active_book.vba_get("Names").vba_get("Count") == 0
    assert [entry for entry, _ in excel.native.requests].count("button") == 1
    Com.watch = None
    excel.press("show_help")
    assert excel.sheet_names() == ["On", "Sheet1", "One", "Two"]


def test_cleaning_up_spares_sheets_that_the_users_macros_added_or_renamed_meanwhile(excel, act):
    def their_macro():
        excel.app.vba_get("Sheets", ["Sheet1"]).vba_set("Name", "Renamed")
        excel.app.vba_get("Sheets").vba_get("Add").vba_set("Name", "Theirs")

    act(draw_smooth)
    die_at("StandardWidth", their_macro)
    excel.press("show_help")
    assert sorted(excel.sheet_names()) == ["Renamed", "Theirs"]


def test_finished_sheets_stay_if_python_dies_afterwards(excel, act):
    def draw_and_die(host):
        draw_smooth(host)
        raise Death

    act(draw_and_die)
    excel.press("show_help")
    assert excel.sheet_names() == ["Sheet1", "One", "Two"]


@pytest.mark.parametrize("member", ["PasteSpecial", "SaveAs"])
def test_if_python_dies_while_exporting_the_copy_is_closed_and_the_old_file_stays(excel, tmp_path, member):
    excel.enter("A1", "=1+1")
    (tmp_path / "values.xlsx").write_text("old")
    book, before = excel.app.active_book, excel.settings()
    excel.save_names, excel.clicks = [tmp_path / "values.xlsx"], [YES]
    die_at(member)
    excel.press("export_values")
    assert (excel.model.workbooks(), excel.settings()) == ([book], before)
    assert (tmp_path / "values.xlsx").read_text() == "old"
    assert excel.range("A1").vba_get("Formula2") == "=1+1"


def test_a_button_tries_to_start_python_even_just_after_a_failed_start(excel, act):
    act(lambda host: host.tell("done"))
    excel.native.can_start = False
    excel.press("show_help")
    excel.native.can_start = True
    excel.press("show_help")
    assert ["Could not create Python" in text for text, _ in excel.messages] == [True, False]


def test_a_click_while_a_button_runs_is_ignored(excel, act):
    act(lambda host: excel.press("show_help"))
    excel.press("show_help")
    assert [entry for entry, _ in excel.native.requests] == ["ready", "button"]


def test_explain_this_error(excel):
    excel.enter("A1", "=QX_TABLE()")
    excel.press("explain_error")
    ((message, look),) = excel.messages
    assert (message.startswith("deaths:"), look) == (True, INFORMATION)


def test_protected_view_is_explained(excel):
    excel.app.vba_set("ActiveProtectedViewWindow", excel.ribbon)
    excel.press("show_help")
    assert (["Enable Editing" in text for text, _ in excel.messages], excel.native.requests) == ([True], [])


def example_file(path, function, argument):
    with path.open("w", encoding="utf-8") as stream:
        write_csv(stream, FORMULAS[function].example[argument])
    return [path]


def test_every_button_works_on_the_san_luis_potosi_files(excel, tmp_path):
    files = {
        "import_data": sorted(shared("data/inegi").glob("slp_*.xlsx")),
        "import_policies": example_file(tmp_path / "policies.csv", "PORTFOLIO_VALUE", "policies"),
        "study_experience": example_file(tmp_path / "records.csv", "POLICY_EXPOSURE", "records"),
        "import_table": [shared("data/tables/t2696.xml")],
    }
    excel.spanish, before, book = True, excel.settings(), excel.app.active_book
    # These two copy or open a whole workbook, so they go while it is small.
    first = ["export_values", "new_from_template", "import_data", "make_life_table"]
    table, answers = "Sheet1", {"make_forecast": ["mujeres"], "export_table": ["CSV"]}

    def work_done():
        return len(book.sheets_) + len(list(tmp_path.iterdir())) + len(excel.messages) + len(excel.vba.dialogs)

    for button_id in dict.fromkeys([*first, *(found.id for found in buttons())]):
        book.vba_get("Sheets", [table]).vba_get("Activate")
        files["report_from_study"] = list(tmp_path.rglob("*.toml"))[:1]
        files["verify_report"] = list(tmp_path.rglob("audit.json"))[:1]
        excel.open_names, excel.save_names, done = files.get(button_id, False), [tmp_path / button_id], work_done()
        excel.vba.answers[:], kept = answers.get(button_id, []), len(book.sheets_)
        excel.press(button_id)
        assert [text for text, look in excel.messages if look == WARNING] == [], button_id
        assert work_done() > done, button_id
        if button_id == "make_life_table":
            table = book.active_sheet.name
        for sheet in book.sheets_[kept:]:
            rows = from_excel(to_python(sheet.vba_get("UsedRange").vba_get("Value2")))
            assert not any(isinstance(cell, CellError) for row in rows for cell in row), sheet.name
        # The model of Excel is slow on a large workbook.
        if button_id not in first:
            del book.sheets_[kept:]
    assert "new_from_template.xlsx" in [other.name for other in excel.model.workbooks()]
    assert excel.settings() == before
