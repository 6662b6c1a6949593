"""The Calc back end, in a real LibreOffice with a decimal comma."""

import openpyxl
import pytest

from tests.support import calc_sampler
from tests.support.calc import SAMPLER, Calc, assert_same_cells
from vitalicia.actions.host import Selection
from vitalicia.formulas import CellError
from vitalicia.workbooks.sheet import give_free_names

CHART = "document.Sheets['Sampler'].Charts[{}].EmbeddedObject"


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Calc(tmp_path_factory.mktemp("calc"), locale="es-ES", engine=SAMPLER) as running:
        yield running


@pytest.fixture
def described():
    sheets = calc_sampler.sampler()
    give_free_names(sheets)
    return sheets


@pytest.fixture
def drawn(calc):
    assert calc.press("draw_sampler") == [True, []]
    return calc


def assert_shows(calc, described):
    shown = calc.sheets()
    for sheet in described:
        assert_same_cells(shown[sheet.name], sheet.extent().values())


def charts(calc):
    """Each chart's title, type, whether it lies, and its series' names and numbers of values."""
    found = []
    for place in range(calc.look("document.Sheets['Sampler'].Charts.Count")):
        chart = CHART.format(place)
        system = f"{chart}.FirstDiagram.CoordinateSystems[0]"
        values = f"[one.DataSequences[-1] for one in {system}.ChartTypes[0].DataSeries]"
        series = f"{{one.Label.TextualData[0]: len(one.Values.Data) for one in {values}}}"
        kind = f"{system}.ChartTypes[0].ChartType.split('.')[-1]"
        found.append(calc.look(f"{chart}.Title.String, {kind}, {system}.SwapXAndYAxis, {series}"))
    return found


CHARTS = [
    ["Curves", "ScatterChartType", False, {"mx": 18, 'q "x"': 18, "=A1": 18}],
    ["Columns", "ColumnChartType", False, {"deaths": 19}],
    ["Bars", "ColumnChartType", True, {"men": 3, "women": 3}],
    ["Pyramid", "ColumnChartType", True, {"men": 3, "women": 3}],
]


def test_values_text_and_charts_are_drawn_and_survive_saving(drawn, described, tmp_path):
    assert_shows(drawn, described)
    assert charts(drawn) == CHARTS
    assert drawn.look("document.CurrentController.ActiveSheet.Name") == "Sampler"
    # Adding sheets after a chart has been drawn must leave the workbook fit to save.
    assert drawn.press("show_help")[0]
    drawn.save(tmp_path / "saved.ods")
    drawn.open(tmp_path / "saved.ods")
    drawn.recalculate()
    assert_shows(drawn, described)
    assert charts(drawn) == CHARTS


def test_looks(drawn):
    shown = drawn.look("[cells(at).String for at in ('D3', 'D6', 'C45', 'D65')]")
    assert shown == ["3,50%", "VERDADERO", "16.307", "121.804,69"]
    header = drawn.look("[getattr(cells('A44'), name) for name in ('CellBackColor', 'CharColor', 'CharWeight')]")
    assert header == [0x1F3A5F, 0xFFFFFF, 150]
    assert drawn.look("cells('A7:L7').getIsMerged(), cells('A7').IsTextWrapped") == [True, True]
    # 96 and 187 pixels; 28 points.
    sizes = drawn.look("cells('A1').Size.Width, cells('L1').Size.Width, cells('A1').Size.Height")
    assert sizes == pytest.approx([2540, 4948, 988], abs=3)
    assert drawn.look("cells('Sampled').AbsoluteName") == "$Sampler.$A$44:$L$63"
    heat = drawn.look(
        "[(one.Range.RangeAddressesAsString, [entry.Color for entry in one[0].ColorScaleEntries])"
        " for one in cells('A1').Spreadsheet.ConditionalFormats.ConditionalFormats]"
    )
    assert heat == [["Sampler.B67:C68", [0x5B8FD0, 0xFFFFFF, 0xE0705A]]]
    scales = f"[{CHART.format(0)}.Diagram.YAxis.Logarithmic, {CHART.format(3)}.Diagram.YAxis.Min]"
    assert drawn.look(scales) == [True, -40]


def test_validation(drawn):
    rules = "[(rule.Type, rule.Formula1, rule.Formula2) for rule in (cells('D3').Validation, cells('D4').Validation)]"
    between, choices = drawn.look(rules)
    assert between == ["DECIMAL", "-0.5", "0.25"]
    assert choices[:2] == ["LIST", '"standard";"constant_force";"a ""b""; c, d"']


def test_input_cells_have_their_prompts_and_our_own_refusals(drawn):
    said = "[(one.InputMessage, one.ErrorMessage) for one in (cells('D3').Validation, cells('D5').Validation)]"
    assert drawn.look(said) == [["A year", "Type a number from -0.5 to 0.25."], ["Blank for 100,000", ""]]


def test_a_legend_follows_its_cell(drawn):
    drawn.put("B69", [["boys"]])
    assert charts(drawn)[2][3] == {"boys": 3, "women": 3}


def test_a_macro_fills_some_fields_and_the_rest_keep_their_values(calc):
    assert calc.press("ask_signer", {"Fields": [" Ana Núñez "]}) == [True, ["['Ana Núñez', 'MXN']"]]


def test_formulas_and_charts_follow_the_cells(drawn):
    drawn.put("D5", [[1000.0]])
    assert drawn.value("G45") == 1000
    drawn.put("Año s data!B4", [[5.0]])
    assert drawn.value("C45") == 5
    series = f"{CHART.format(1)}.FirstDiagram.CoordinateSystems[0].ChartTypes[0].DataSeries[0]"
    assert drawn.look(f"{series}.DataSequences[0].Values.Data[0]") == 5


def test_manual_calculation_is_kept_and_new_sheets_are_still_calculated(calc, described):
    calc.look("document.enableAutomaticCalculation(False)")
    assert calc.press("draw_sampler") == [True, []]
    assert not calc.look("document.isAutomaticCalculationEnabled()")
    assert_shows(calc, described)


def test_a_failure_leaves_the_workbook_as_it_was(calc):
    state = (
        "document.Sheets.ElementNames, document.NamedRanges.ElementNames, document.isModified(), "
        "document.isActionLocked(), document.UndoManager.isLocked(), len(list(desktop.Components))"
    )
    before = calc.look(state)
    finished, (message,) = calc.press("draw_broken")
    assert not finished
    assert "no sheet was added. table:" in message
    assert calc.look(state) == before


def test_a_protected_workbook_is_refused(calc):
    calc.look("document.protect('')")
    finished, (message,) = calc.press("draw_sampler")
    assert not finished
    assert "structure is protected" in message


def test_reading(calc):
    calc.put("B2:C3", [["85+", 1.5], [None, None]])
    calc.fill("A3:A4", ["=NA()", "=DATE(2020;1;1)"])
    calc.look("cells('A1:Z99').setPropertyValue('CellBackColor', 0xFF)")
    calc.look("document.NamedRanges.addNewByName('mine', '$Sheet1.$B$1', cells('A1').CellAddress, 0)")
    calc.select("B2:D9")
    rows = [[None] * 3, [None, "85+", 1.5], [CellError("#N/A"), None, None], [43831.0, None, None]]
    expected = (["Sheet1"], ["mine"], Selection("Sheet1", 1, 1, 8, 3), rows, rows[:1])
    assert calc.press("describe_workbook") == [True, list(map(repr, expected))]


def test_a_selection_in_several_parts_is_not_taken_for_none(calc):
    calc.put("A1:C1", [[1.0, None, 2.0]])
    calc.look("document.CurrentController.select(cells('A1:C1').queryContentCells(1))")
    finished, (message,) = calc.press("describe_workbook")
    assert not finished
    assert "several parts" in message


def test_a_sheet_too_large_to_read_is_refused(calc):
    calc.put("ZZ900000", [[1.0]])
    finished, (message,) = calc.press("describe_workbook")
    assert not finished
    assert "too many cells" in message


def test_export_as_values_needs_no_add_in_and_leaves_the_original_live(drawn, described, tmp_path):
    drawn.enter("Sheet1!A1", "=1/0")
    assert drawn.press("export_values", {"Destination": tmp_path / "values.xlsx"})[0]
    book = openpyxl.load_workbook(tmp_path / "values.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    for sheet in described:
        assert_same_cells(book[sheet.name].values, sheet.extent().values())
    assert book["Sheet1"]["A1"].value == "#DIV/0!"
    assert len(book["Sampler"]._charts) == 4
    assert "QX_TABLE" in drawn.look("cells('A44').Formula")


def test_the_open_workbook_is_never_replaced_by_its_values(calc, tmp_path):
    path = tmp_path / "live.xlsx"
    calc.save(path)
    calc.open(path)
    before = path.read_bytes()
    finished, (message,) = calc.press("export_values", {"Destination": path})
    assert not finished
    assert "open workbook" in message
    assert path.read_bytes() == before


def test_a_button_whose_engine_dies_says_so_and_the_next_one_works(calc):
    finished, (message,) = calc.press("die")
    assert not finished
    assert "engine stopped" in message
    finished, (message,) = calc.press("retired_button")
    assert "no such button" in message
    assert calc.press("describe_workbook")[0]


def test_an_engine_that_dies_under_a_buttons_formula_is_not_taken_for_its_end(calc):
    finished, (message,) = calc.press("die_while_drawing")
    assert not finished
    assert "engine stopped" in message
    assert calc.press("describe_workbook")[0]


def test_language_changes_messages_menu_and_help(calc):
    calc.enter("A1", "=ANNUITY_AX({0.5|1};-1;0.25)")
    menu = "setting('Addons/AddonUI/OfficeMenuBar').getByName('org.vitalicia.calc').Submenu.n000.Submenu.n000.Title"
    helped = "setting('CalcAddIns/AddInInfo/org.vitalicia.Functions/AddInFunctions/QX_TABLE').Description"
    for choice, words in (("Español", ("Importar", "Tabla", "válid")), ("English", ("Import ", "Life", "not valid"))):
        assert calc.press("choose_language", {"Answers": [choice]})[0]
        said = calc.look(menu), calc.look(helped), calc.press("explain_error")[1][0]
        assert all(word in text for word, text in zip(words, said, strict=True)), said
