"""Every declared button in a real LibreOffice, on the San Luis Potosí files, with a decimal comma.

What Calc shows is compared with what the same button describes when it runs in memory.
"""

import pytest

from tests.support.calc import Calc, assert_same_cells
from tests.support.fake_host import FakeHost
from tests.support.records import write_records
from tests.support.shared import shared
from vitalicia.actions import buttons, press
from vitalicia.actions.host import Selection

# What a button needs besides the imported files: answers, an earlier button, or a fixture with another file to pick.
ANSWERS = {
    "import_data": ["Import"] * 3,
    "choose_language": ["English"],
    "export_table": ["CSV"],
    "make_forecast": ["women"],
}
EARLIER = {"export_table": "make_life_table"}
PICKED = {
    "import_policies": "policies",
    "import_table": "own_table",
    "study_experience": "records",
    "report_from_study": "study",
    "verify_report": "audit",
}


@pytest.fixture
def policies(tmp_path):
    path = tmp_path / "policies.csv"
    path.write_text("póliza;sexo;edad;importe\n007;H;65;1.000,5\n=B;M;70;2000\n", encoding="utf-8")
    return path


@pytest.fixture
def own_table():
    return shared("data/tables/t2696.xml")


@pytest.fixture
def records(tmp_path):
    return write_records(tmp_path / "records.csv", count=1000)


@pytest.fixture(scope="module")
def study(office, imported, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "note"
    office.open(imported[0])
    assert office.press("make_report", {"Destination": folder})[0]
    return next(folder.glob("*.toml"))


@pytest.fixture
def audit(study):
    return next(study.parent.rglob("audit.json"))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Calc(tmp_path_factory.mktemp("calc"), locale="es-ES") as running:
        yield running


@pytest.fixture(scope="module")
def files():
    return [shared(f"data/inegi/slp_{name}.xlsx") for name in ("defunciones_1990-2024", "censo2010", "censo2020")]


@pytest.fixture(scope="module")
def imported(office, files, tmp_path_factory):
    """A saved workbook with the files imported, and its values."""
    path = tmp_path_factory.mktemp("imported") / "slp.ods"
    assert office.press("import_data", {"Files": files}) == [True, []]
    office.save(path)
    return path, office.sheets()


def run_both(calc, twin, button, folder):
    """Press a button in Calc and in memory, and check that they end alike."""
    given = {"Files": twin.files, "Destination": folder / "calc/out.xlsx", "Answers": ANSWERS.get(button, [])}
    twin.answers, twin.destination = list(given["Answers"]), folder / "twin/out.xlsx"
    finished, messages = calc.press(button, given)
    assert finished, messages
    assert press(button, twin), twin.failures
    assert len(messages) >= len(twin.told)
    assert_shows(calc, twin)
    written = [{path.name for path in (folder / host).rglob("[!.]*")} for host in ("calc", "twin")]
    assert written[0] == written[1]


def assert_shows(calc, twin):
    shown = calc.sheets()
    assert list(shown) == twin.sheet_names()
    for sheet in twin.drawn:
        # A law's optimiser stops at slightly different places in different processes.
        assert_same_cells(shown[sheet.name], sheet.extent().values(), tolerance=1e-6)
        assert calc.look(f"document.Sheets[{sheet.name!r}].Charts.Count") == len(sheet.charts)


def start(calc, imported, files):
    path, values = imported
    calc.open(path)
    return FakeHost(values, Selection(calc.look("document.CurrentController.ActiveSheet.Name")), files)


@pytest.mark.parametrize("button", [button.id for button in buttons()])
def test_every_button_works_on_imported_files(office, imported, files, tmp_path, request, button):
    twin = start(office, imported, [request.getfixturevalue(PICKED[button])] if button in PICKED else files)
    if button in EARLIER:
        run_both(office, twin, EARLIER[button], tmp_path)
    run_both(office, twin, button, tmp_path)
    assert twin.drawn or twin.told or twin.opened or twin.language
    assert not twin.failures
    assert office.look("len(list(desktop.Components))") == 1 + len(twin.opened)


@pytest.mark.parametrize("suffix", ["ods", "xlsx"])
def test_from_downloads_to_a_price_then_saved_reopened_and_recalculated(office, imported, files, tmp_path, suffix):
    twin = start(office, imported, files)
    for button in ("make_life_table", "renta_vitalicia"):
        run_both(office, twin, button, tmp_path)
    office.save(tmp_path / f"study.{suffix}")
    office.open(tmp_path / f"study.{suffix}")
    office.recalculate()
    assert_shows(office, twin)
