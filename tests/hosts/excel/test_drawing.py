"""Described sheets, drawn by xlwings' own Windows code on a model of Excel."""

import threading
from dataclasses import replace

import pytest
from pyopenvba.apps.excel import Range
from pyopenvba.interpreter._objects import MemberSpec

from tests.support.vba import plain
from tests.support.vba_com import REJECTED, Com, ComError, recorded
from vitalicia import InputError, formulas
from vitalicia.actions.host import Cancelled
from vitalicia.hosts.excel import drawing, library
from vitalicia.hosts.excel.escape import watching
from vitalicia.hosts.excel.host import ExcelHost
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Chart, Dialect, Series, Sheet, call

MANUAL, R1C1 = -4135, -4150


def smoothing_page(name="Smooth"):
    page = Page(name, "Title")
    strength = page.parameter("λ", 2.5, number_format=style.TWO_PLACES, between=(0.05, 1e6))
    page.parameter("Scale", "linear", choices=["linear", "log"])
    data = page.table([["age", "qx"], *([age, 0.01 * (age % 3 + 1)] for age in range(6))])
    result = page.sheet.put(data.row + 1, 2, call(formulas.WH_SMOOTH, data.under("qx"), None, strength))
    page.result("Total", Builtin("SUM({0},{1})", (result, 0.5), 0.5 + sum(value for (value,) in result.values())))
    lines = (Series("crude", data.under("age"), data.under("qx"), "points"), Series("fit", data.under("age"), result))
    page.charts(Chart("Rates", lines, log_y=True, y_format="0.0%"))
    page.sheet.heat_maps.append(result)
    page.sheet.names.append((f"{name}_rates", result))
    return page.sheet


def get(excel, address, path, sheet=None):
    found = excel.range(address, sheet)
    for name in path.split("."):
        found = found.vba_get(name)
    return plain(found)


def charts(excel):
    return recorded(excel.app.vba_get("ActiveSheet"), "ChartObjects").items


def assert_shows(host, sheet):
    shown = host.read(sheet.name)
    for (row, column), value in sheet.cells.items():
        assert value is None or shown[row][column] == (pytest.approx(value) if type(value) is float else value)


@pytest.mark.parametrize("spanish", [False, True])
def test_a_page_is_drawn_with_live_formulas_in_any_locale(excel, host, spanish):
    excel.spanish, sheet = spanish, smoothing_page()
    host.draw([sheet])
    assert excel.sheet_names() == ["Sheet1", "Smooth"]
    assert host.selection().sheet == "Smooth"
    assert_shows(host, sheet)
    assert get(excel, "C6", "Formula2") == "=WH_SMOOTH($B$6:$B$11,,$D$3)"
    assert get(excel, "D3", "NumberFormat") == "0.00"
    assert get(excel, "B6", "NumberFormat") == "0.000000"
    assert [get(excel, "D3", f"Validation.Formula{n}") for n in (1, 2)] == ["0.05", "1000000"]
    assert get(excel, "D4", "Validation.Formula1") == "linear,log"
    across, along = charts(excel)[0]["Chart"]["Axes"].items
    assert along["TickLabels"]["NumberFormatLocal"] == ("0,0%" if spanish else "0.0%")
    assert across["TickLabels"]["NumberFormatLocal"] == ("Estándar" if spanish else "General")
    assert host.defined_names() == ["Smooth_rates"]
    before = get(excel, "C6", "Value2")
    excel.write("D3", [[100.0]])
    assert get(excel, "C6", "Value2") != before


def test_an_excel_without_spilling_gets_array_formulas(start_excel):
    excel, sheet = start_excel(spills=False), smoothing_page()
    host = ExcelHost(library.attach(Com(excel.app)))
    host.draw([sheet])
    assert get(excel, "C8", "CurrentArray.Address") == "$C$6:$C$11"
    assert_shows(host, sheet)


def test_an_excel_without_spilling_takes_a_choice_among_many_ranges(start_excel):
    excel, rows = start_excel(spills=False), [[row + column / 100 for column in range(40)] for row in range(2)]
    excel.write("A1", rows)
    given, sheet = Sheet.existing("Sheet1", rows), Sheet("New")
    index, listed = sheet.put(0, 0, 38), ",".join(f"{{{at}}}" for at in range(1, 42))
    choice = Builtin(f"CHOOSE({{0}},{listed})", (index, *(given[:, at] for at in range(40)), index), None)
    total = sheet.put(1, 0, Builtin("SUM({0})+SUM({0},{1})", (choice, given[:, 39]), 2 * 1.74 + 1.78))
    ExcelHost(library.attach(Com(excel.app))).draw([sheet])
    assert get(excel, total.address(), "Value2") == pytest.approx(2 * 1.74 + 1.78)
    assert get(excel, total.address(), "Formula").count("Sheet1") == 81


def long_formula(excel):
    name, columns = 'Ana\'s "counts" for the año (2)', [[rate, 1, 3, 2, "linear"] for rate in (0.1, 0.4, 0.2)]
    excel.app.vba_get("ActiveSheet").vba_set("Name", name)
    excel.write("A1", columns)
    given, sheet = Sheet.existing(name, columns), Sheet("New")
    rest = given[:, 1], given[0, 2], given[0, 3], given[0, 4]
    sheet.put(0, 0, call(formulas.WH_SMOOTH, call(formulas.WH_SMOOTH, given[:, 0], *rest), *rest))
    return sheet


def test_an_array_formula_may_be_longer_than_formula_array_takes(start_excel):
    excel = start_excel(spills=False)
    host, sheet = ExcelHost(library.attach(Com(excel.app))), long_formula(excel)
    host.draw([sheet])
    assert len(get(excel, "A2", "FormulaArray")) > 255
    assert get(excel, "A2", "FormulaArray") == Dialect().formula(sheet.formulas[0][1], sheet)
    assert_shows(host, sheet)


def test_an_array_formula_that_excel_does_not_complete_is_not_left_behind(start_excel, monkeypatch):
    excel = start_excel(spills=False)
    monkeypatch.setitem(Range._vba_members, "replace", MemberSpec("Replace", "method", lambda *_: True, varargs=True))
    with pytest.raises(InputError, match="could not calculate"):
        ExcelHost(library.attach(Com(excel.app))).draw([long_formula(excel)])
    assert len(excel.sheet_names()) == 1


def test_text_stays_text(excel, host):
    texts = ["1-4", "=1+1", "+52", "@a", "007", "TRUE", "#N/A", "'quoted", "1,5", "85+", "12:30", "5%"]
    sheet = Sheet("Texts")
    sheet.put(0, 0, [[text, 1, True, None, 2.5] for text in texts])
    host.draw([sheet])
    assert host.read("Texts") == [[text, 1, True, None, 2.5] for text in texts]
    assert get(excel, "A2", "HasFormula") is False


def test_a_long_table_is_written_in_pieces(host, monkeypatch):
    monkeypatch.setattr(drawing, "_CELLS_A_CALL", 7)
    sheet, rows = Sheet("Long"), [[float(row), f"r{row}"] for row in range(20)]
    sheet.put(0, 0, rows)
    host.draw([sheet])
    assert host.read("Long") == rows


def test_a_later_style_replaces_every_part_of_an_earlier_one(excel, host):
    sheet = Sheet("Styles")
    block = sheet.put(0, 0, [[1, 2], [3, 4], [5, 6]], replace(style.HEADER, italic=True, size=14, number_format="0.0"))
    sheet.styles += [(block[1:, 1], style.PLAIN), (block[1:, 0], style.INPUT)]
    sheet.merged.append(replace(sheet.put(4, 0, "wide"), width=3))
    sheet.widths[1], sheet.heights[4] = 30, 45
    host.draw([sheet])
    paths = "Font.Bold Font.Italic Font.Size Font.Color Interior.Color HorizontalAlignment WrapText NumberFormat"
    assert [get(excel, "A1", path) for path in paths.split()] == [
        *(True, True, 14, 0xFFFFFF, 0x5F3A1F, -4152, True, "0.0")
    ]
    assert [get(excel, "B3", path) for path in paths.split()] == [
        *(False, False, 11, 0x30241C, 0xFFFFFF, 1, False, "General")
    ]
    rules = [plain(excel.range(cell).vba_get("Borders", [9]).vba_get("Color")) for cell in ("A2", "A3")]
    assert rules == [0xE1DBD5] * 2
    assert get(excel, "A5", "MergeArea.Address") == "$A$5:$C$5"
    assert [round(get(excel, cell, "ColumnWidth")) for cell in ("A1", "B1", "Z1")] == [13, 30, 13]
    assert get(excel, "A5", "RowHeight") == 45
    assert excel.app.vba_get("ActiveWindow").vba_get("DisplayGridlines") is False


@pytest.mark.parametrize(
    "choices",
    [
        [f"A state with a long name {n}" for n in range(32)],
        ["a, b", "c"],
        ["=A1", "b"],
        ["1-4", "5-9"],
        list(range(1900, 2020)),
    ],
)
def test_a_list_that_cannot_be_typed_comes_from_invisible_cells(excel, host, choices):
    page = Page("Lists", "Title")
    page.parameter("Region", choices[0], choices=map(str, choices))
    host.draw([page.sheet])
    source = get(excel, "D3", "Validation.Formula1")[1:]
    assert get(excel, source, "Value2") == [choices]
    assert get(excel, source, "Font.Color") == 0xFFFFFF


def test_prompts_show_with_or_without_a_rule_and_a_legend_follows_its_cell(excel, host):
    page = Page("Año", "Title")
    rate, radix = page.parameter("Rate", 0.03, between=(0, 1)), page.parameter("Radix", 10)
    page.sheet.prompts += [(rate, "A year"), (radix, "x" * 300)]
    rows = page.table([["age", "qx"], [0, 0.1], [1, 0.2]])
    page.charts(Chart("Rates", (Series("qx", rows[1:, 0], rows[1:, 1], label=rows[0, 1]),)))
    host.draw([page.sheet])
    assert [get(excel, cell, "Validation.InputMessage") for cell in ("D3", "D4")] == ["A year", "x" * 255]
    assert get(excel, "D3", "Validation.ErrorMessage") == "Type a number from 0 to 1."
    assert charts(excel)[0]["Chart"]["SeriesCollection"].items[0]["Name"] == "='Año'!$B$5"


def test_a_heat_map_is_white_at_zero(excel, host):
    host.draw([smoothing_page()])
    (scale,) = recorded(excel.app.vba_get("ActiveSheet"), "FormatConditions", "$C$6:$C$11").items
    low, middle, high = scale["ColorScaleCriteria"].items
    assert (low["Type"], middle["Type"], middle["Value"], high["Type"]) == (1, 0, 0, 2)
    assert [point["FormatColor"]["Color"] for point in (low, middle, high)] == [0xD08F5B, 0xFFFFFF, 0x5A70E0]


@pytest.mark.parametrize(("kind", "number"), [("xy", -4169), ("columns", 51), ("bars", 57), ("pyramid", 57)])
def test_charts_of_every_kind_point_at_their_cells(excel, host, kind, number):
    excel.write("B2", [[0, 1], [5, 2]])
    old = Sheet.existing("Sheet1", [[0, 1], [5, 2]], 1, 1)
    page = Page("Chart", "Title")
    new = page.table([[0, -1], [5, -3]], header=False)
    series = (Series('="x"', old[:, 0], old[:, 1], "points"), Series("B", new[:, 0], new[:, 1], "dashed", "#010203"))
    page.charts(Chart("=A1", series, kind, "Age", x_range=(0, 5), y_range=(-3, 3), width=400, height=200))
    host.draw([page.sheet])
    (frame,) = charts(excel)
    plot = frame["Chart"]
    assert frame["added"] == [0, get(excel, "A6", "Top"), 300, 150]
    assert (plot["ChartType"], plot["ChartTitle"]["Text"], plot["Legend"]["Position"]) == (number, " =A1", -4107)
    first, second = plot["SeriesCollection"].items
    places = [
        (s[part].sheet.name, s[part].vba_get("Address")) for s in (first, second) for part in ("XValues", "Values")
    ]
    assert places == [("Sheet1", "$B$2:$B$3"), ("Sheet1", "$C$2:$C$3"), ("Chart", "$A$3:$A$4"), ("Chart", "$B$3:$B$4")]
    assert first["Name"] == '="=""x"""'
    across, along = plot["Axes"].items
    assert (across["AxisTitle"]["Text"], along["HasTitle"], along["MinimumScale"]) == ("Age", False, -3)
    assert across.set.get("ReversePlotOrder", False) == (kind == "bars")
    assert second["Format"]["Line" if kind == "xy" else "Fill"]["ForeColor"]["RGB"] == 0x030201
    if kind == "xy":
        assert (first["MarkerStyle"], second["Format"]["Line"]["DashStyle"], across["MaximumScale"]) == (8, 4, 5)
    else:
        assert plot["ChartGroups"].items[0]["Overlap"] == (100 if kind == "pyramid" else 0)


def test_sheets_may_use_each_other_under_manual_calculation(excel, host):
    excel.app.vba_set("Calculation", MANUAL)
    first, second = Sheet("Summary"), smoothing_page()
    second.name = "Datos (año 2)"
    result = second.heat_maps[0]
    for column, sheet in enumerate([first, second] * 3, 10):
        result = sheet.put(0, column, call(formulas.WH_SMOOTH, result, None, 1))
    host.draw([first, second])
    assert_shows(host, first)
    assert_shows(host, second)
    assert excel.settings()["Calculation"] == MANUAL


def test_with_no_workbook_open_one_is_made(start_excel):
    excel = start_excel(workbook=False)
    host = ExcelHost(library.attach(Com(excel.app)))
    assert (host.sheet_names(), host.defined_names(), host.selection(), host.explain_active_cell()) == (
        [],
        [],
        None,
        [],
    )
    host.draw([smoothing_page()])
    assert host.sheet_names()[-1] == "Smooth"


@pytest.mark.parametrize("member", ["Add", "Value", "NumberFormatLocal", "NewSeries", "AddColorScale", "Run"])
@pytest.mark.parametrize("after", [0, 1])
def test_a_failure_at_any_step_leaves_the_workbook_and_excel_as_they_were(excel, host, member, after):
    excel.write("A1", [["mine"]])
    excel.app.vba_set("ReferenceStyle", R1C1)
    before, calls = excel.settings(), iter(range(10**6))

    def refuse(kind, name):
        if name == member and kind != "ColorScaleCriterion" and next(calls) == after:
            raise ComError(-2147352567, "Exception occurred.", (0, "Excel", "No memory", None, 0, -1))

    Com.watch = refuse
    with pytest.raises(InputError, match="No memory"):
        host.draw([smoothing_page("One"), smoothing_page("Two")])
    assert (excel.sheet_names(), host.defined_names(), host.read("Sheet1")) == (["Sheet1"], [], [["mine"]])
    assert excel.settings() == before | {"StatusBar": excel.settings()["StatusBar"]}


@pytest.mark.parametrize("moment", ["Add", "Calculate", "NewSeries"])
def test_esc_at_any_step_leaves_the_workbook_as_it_was(excel, moment):
    escaped, before = threading.Event(), excel.settings()
    host = ExcelHost(library.attach(Com(excel.app)), escaped)
    Com.watch = lambda kind, name: name == moment and escaped.set()
    with pytest.raises(Cancelled):
        host.draw([smoothing_page()])
    assert (excel.sheet_names(), host.defined_names()) == (["Sheet1"], [])
    assert excel.settings() == before | {"StatusBar": excel.settings()["StatusBar"]}


@pytest.mark.parametrize(("states", "noticed"), [([False, True, False], True), ([True, True, False], False)])
def test_a_press_of_esc_is_noticed_but_not_a_key_held_from_before(states, noticed):
    left, seen = list(states), threading.Event()
    with watching(lambda: left.pop(0) if left else seen.set()) as pressed:
        assert seen.wait(30)
    assert pressed.is_set() == noticed


def test_a_formula_that_fails_in_excel_is_not_left_behind(excel, host):
    excel.write("A1", [[0.1], ["changed"], [0.2], [0.4]])
    sheet = Sheet("New")
    sheet.put(0, 0, call(formulas.WH_SMOOTH, Sheet.existing("Sheet1", [[0.1], [0.3], [0.2], [0.4]]), None, 1))
    with pytest.raises(InputError, match=r"'New'!\$A\$1 \(#VALUE! values: cell 2"):
        host.draw([sheet])
    assert excel.sheet_names() == ["Sheet1"]


def test_a_name_of_the_users_is_not_redefined(excel, host):
    excel.range("A1").vba_set("Name", "SMOOTH_RATES")
    with pytest.raises(InputError, match="already uses the name"):
        host.draw([smoothing_page()])
    assert excel.range("SMOOTH_RATES").vba_get("Address") == "$A$1"


def test_a_protected_workbook_is_explained(excel, host):
    excel.app.active_book.vba_get("Protect", [], {"Structure": True})
    with pytest.raises(InputError, match="Protect Workbook"):
        host.draw([smoothing_page()])


def test_a_busy_excel_is_asked_again_but_not_for_ever(excel, host):
    calls = iter(range(10**9))

    def reject(kind, name, always=False):
        if always or next(calls) % 3:
            raise ComError(REJECTED, "Call was rejected by callee.")

    sheet = smoothing_page()
    Com.watch = lambda kind, name: reject(kind, name) if name in ("Value", "Run", "Name", "Size") else None
    host.draw([sheet])
    assert_shows(host, sheet)
    Com.watch = lambda kind, name: reject(kind, name, always=True)
    with pytest.raises(InputError, match="rejected"):
        host.draw([smoothing_page("Other")])
