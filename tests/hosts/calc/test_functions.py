"""Our functions in the cells of a real LibreOffice."""

import zipfile

import pytest
import xlsxwriter
from pyopenvba import ExcelFile

from tests.support.calc import assert_same_cells, box
from vitalicia import formulas
from vitalicia.formulas import FORMULAS

VALUE_ERROR, NAME_ERROR = {"error": 519}, {"error": 525}
# At 25%, an annuity in arrears on this table is worth 0.8 × 0.9 + 0.8² × 0.9 × 0.5 at age 0, and 0.8 × 0.5 at age 1.
QX, PRICE, PRICE_AT_1 = [[0.1], [0.5], [1.0]], pytest.approx(1.008), pytest.approx(0.4)


def explain(calc, address):
    calc.select(address)
    finished, (message,) = calc.press("explain_error")
    assert finished
    return message


def as_rows(value):
    rows = value.tolist() if hasattr(value, "tolist") else value
    rows = rows if isinstance(rows, list | tuple) else [rows]
    return [list(row) if isinstance(row, list | tuple) else [row] for row in rows]


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_every_function_gives_the_engines_answer(office, formula):
    assert formula.example
    # The last function's sheet goes, or the extension would look through all of them again after each call.
    office.look(f"document.Sheets.insertNewByName('{formula.name[:31]}', 0)")
    office.select(f"{formula.name[:31]}!A1")
    office.look("document.Sheets.removeByName(document.Sheets[1].Name)")
    column, references = 0, []
    for argument in formula.example_arguments():
        rows = [[float(cell) if isinstance(cell, int) else cell for cell in row] for row in as_rows(argument)]
        address = box(column, 0, rows)
        office.put(address, rows)
        references.append(
            "" if argument is None else address if len(rows) * len(rows[0]) > 1 else address.split(":")[0]
        )
        column += len(rows[0])
    expected = as_rows(formula.call(*formula.example_arguments()))
    # One row too many shows that the result is no larger than expected.
    address = box(column, 0, [*expected, expected[0]])
    office.enter(address, f"={formula.name}({';'.join(references)})")
    *shown, beyond = office.get(address)
    assert_same_cells(shown, expected)
    # Calc repeats a result of one row downwards.
    assert beyond == shown[0] or all(isinstance(cell, dict) for cell in beyond)


@pytest.fixture
def table(calc):
    calc.put("A1:A3", QX)


def test_bad_input_is_an_error_value_with_a_reason(calc, table):
    calc.fill("C1:C4", ["=ANNUITY_AX(A1:A3;-1;0.25)", '=IFERROR(C1;"caught")', "=C1*2", "=ANNUITY_AX(A1:A3;0;0.25)"])
    assert calc.get("C1:C4") == [[VALUE_ERROR], ["caught"], [VALUE_ERROR], [PRICE]]
    calc.look("document.setModified(False)")
    assert explain(calc, "C1").startswith("age: -1 is not valid")
    assert explain(calc, "C3").startswith("Sheet1.C1: age: -1 is not valid")
    assert "no error or warning" in explain(calc, "C4")
    assert not calc.look("document.isModified()")


def test_explanations_give_warnings_and_a_result_that_does_not_fit(calc):
    with pytest.warns(UserWarning) as warned:
        formulas.QX_TABLE([0, 500, 9], [100, 100, 50])
    counts = [[0, 100], [500, 100], [9, 50]]
    calc.put("A1:B3", counts)
    calc.enter("D1:O4", "=QX_TABLE(A1:A3;B1:B3)")
    calc.enter("D9", "=QX_TABLE(A1:A3;B1:B3)")
    assert explain(calc, "F3") == "\n\n".join(str(warning.message) for warning in warned)
    assert "has 4 rows and 12 columns, but the formula covers 1 and 1" in explain(calc, "D9")


@pytest.mark.parametrize("error", ["=NA()", "=1/0"])
@pytest.mark.parametrize("place", ["A2", "A4"])
def test_an_error_cell_is_never_a_number_or_a_blank(calc, table, error, place):
    calc.enter(place, error)
    calc.enter("C1", "=ANNUITY_AX(A1:A4;0;0.25)")
    calc.enter("C2:C2", '=ANNUITY_AX(IF(A1:A4="";"";A1:A4*1);0;0.25)')
    calc.enter("C3", f"=ANNUITY_AX({{0.1|0.5|1}};0;0.25;{place})")
    assert all("error" in cell for (cell,) in calc.get("C1:C3"))
    assert f"Sheet1.{place}, which holds the error #" in explain(calc, "C1")


def test_a_blank_cell_is_blank_and_a_zero_is_zero(calc, table):
    calc.put("B2", [[0.0]])
    calc.look("document.NamedRanges.addNewByName('unset', '$Sheet1.$B$1', cells('A1').CellAddress, 0)")
    ages = ["B1", "$Sheet1.$B$1", "unset", "", "B2", "0"]
    calc.fill("C1:C6", [f"=ANNUITY_AX(A1:A3;{age};0.25)" for age in ages])
    calc.enter("D1:D2", "=ANNUITY_AX(A1:A3;{0|1};B1)")
    calc.recalculate()
    assert calc.get("C1:C6") == [[VALUE_ERROR]] * 4 + [[PRICE]] * 2
    assert calc.get("D1:D2") == [[VALUE_ERROR]] * 2
    assert "blank, and it is required" in explain(calc, "C1")
    assert calc.look("cells('C5').FormulaLocal") == "=ANNUITY_AX(A1:A3,B2,0.25)"
    calc.put("B1", [[1.0]])
    assert calc.get("C1:C3") == [[PRICE_AT_1]] * 3


def test_a_name_that_reads_like_an_address_does_not_stop_blanks_being_found(calc, table):
    calc.look("document.NamedRanges.addNewByName('YLD2024', '0.25', cells('A1').CellAddress, 0)")
    calc.fill("C1:C2", ["=ANNUITY_AX(A1:A3;0;YLD2024)", "=ANNUITY_AX(A1:A3;0;B1)"])
    calc.recalculate()
    assert calc.get("C1:C2") == [[PRICE], [VALUE_ERROR]]


def test_a_cell_that_is_emptied_later_is_blank_too(calc):
    calc.put("B1", [[0.0]])
    calc.enter("C1", "=ANNUITY_AX({0.1|0.5|1};0;B1)")
    assert calc.value("C1") == pytest.approx(0.9 + 0.45)
    calc.put("B1", [[None]])
    calc.get("C1")
    assert calc.value("C1") == VALUE_ERROR


def test_text_in_results_is_found_and_compared_as_any_other(calc):
    table = "LIFE_TABLE({0.1|0.5|1})"
    calc.look("setattr(document, 'IgnoreCase', True)")
    readers = {
        'MATCH("qx";B2:K2;0)': 4,
        'SUMIF(B2:K2;"qx";B3:K3)': 0.1,
        'E2="qx"': 1,
        "E2=D2": 0,
        f'HLOOKUP("qx";{table};3;0)': 0.5,
    }
    calc.fill("M1:M5", ["=" + reader for reader in readers])
    calc.enter("B2:K5", "=" + table)
    calc.recalculate()
    assert_same_cells(calc.get("M1:M5"), [[value] for value in readers.values()])
    calc.look("document.Sheets[0].Rows.insertByIndex(0, 1)")
    assert calc.get("E3:E4") == [["qx"], [pytest.approx(0.1)]]
    calc.enter("B12:K13", "=" + table)
    calc.recalculate()
    calc.settle()
    assert "has 4 rows and 10 columns, but the formula covers 2 and 10" in explain(calc, "C13")


def test_more_ranges_than_the_engine_holds_are_told_apart(calc):
    calc.put("A1:B150", [[0.5 + row / 400, 1.0] for row in range(150)])
    calc.fill("C1:C150", [f"=ANNUITY_AX(A{row}:B{row};0;0.25)" for row in range(1, 151)])
    calc.recalculate()
    assert_same_cells(calc.get("C1:C150"), [[0.8 * (0.5 - row / 400)] for row in range(150)])


@pytest.mark.parametrize("suffix", ["ods", "xlsx"])
def test_saved_workbooks_recalculate(calc, table, tmp_path, suffix):
    calc.put("B1", [[0.0]])
    calc.enter("C1", "=ANNUITY_AX(A1:A3;B1;0.25)")
    calc.save(tmp_path / f"saved.{suffix}")
    calc.open(tmp_path / f"saved.{suffix}")
    assert calc.value("C1") == PRICE
    calc.put("B1", [[1.0]])
    assert calc.value("C1") == PRICE_AT_1


def test_the_name_in_saved_files_never_changes(calc, tmp_path):
    calc.enter("A1", "=ANNUITY_AX(B1:B3;1;2)")
    calc.save(tmp_path / "saved.ods")
    with zipfile.ZipFile(tmp_path / "saved.ods") as saved:
        assert b"of:=ORG.VITALICIA.FUNCTIONS.ANNUITY_AX([.B1:.B3];1;2)" in saved.read("content.xml")


AS_EXCEL_WRITES = [
    "ANNUITY_AX(A1:A3,0,0.25)",
    "annuity_ax(Rates!A1:A3,0,25%,,,,FALSE)",
    "Vitalicia.xlam!ANNUITY_AX(A1:A3,0,0.25)",
    r"'C:\Users\Ana María\XLSTART\Vitalicia.xlam'!ANNUITY_AX(A1:A3,0,0.25)",
    "[1]!ANNUITY_AX(A1:A3,0,0.25)",
    "_xll.ANNUITY_AX(A1:A3,0,0.25)",
    "_xludf.ANNUITY_AX({0.1;0.5;1},0,0.25)",
    "_xlfn.SINGLE(ANNUITY_AX(A1:A3,{0;1},0.25))",
    "ANNUITY_AX(_xlfn.ANCHORARRAY(F1),0,0.25)",
    "MAX(_xlfn.ANCHORARRAY(E1))",
    "ANNUITY_AX(named,0,0.25,B1)",
    "price",
    'HLOOKUP("qx",F1:O4,2,FALSE)*10.08',
    'HLOOKUP("qx",[1]!LIFE_TABLE(A1:A3),2,FALSE)*10.08',
    "C1+0",
]


@pytest.mark.parametrize("read_only", [False, True])
def test_a_workbook_from_excel_calculates_as_it_opens(calc, tmp_path, read_only):
    stale = 77
    with xlsxwriter.Workbook(tmp_path / "excel.xlsx") as book:
        sheet = book.add_worksheet("Rates")
        sheet.write_column("A1", [row[0] for row in QX])
        for row, formula in enumerate(AS_EXCEL_WRITES):
            sheet.write_formula(row, 2, formula, None, stale)
        sheet.write_formula("D1", "ANNUITY_AX(A1:A3,B1,0.25)", None, stale)
        sheet.write_dynamic_array_formula("E1:E2", "[1]!ANNUITY_AX(A1:A3,{0;1},0.25)", None, stale)
        sheet.write_dynamic_array_formula("F1:O4", "LIFE_TABLE(A1:A3)", None, stale)
        book.define_name("named", "=Rates!$A$1:$A$3")
        book.define_name("price", "=ANNUITY_AX(Rates!$A$1:$A$3,0,0.25)")
    calc.open(tmp_path / "excel.xlsx", read_only)
    spilled = pytest.approx(formulas.ANNUITY_AX(formulas.LIFE_TABLE(QX), 0, 0.25))
    shown = dict(zip(AS_EXCEL_WRITES, calc.get(f"C1:C{len(AS_EXCEL_WRITES)}"), strict=True))
    assert shown == {formula: [spilled if "(F1)" in formula else PRICE] for formula in AS_EXCEL_WRITES}
    assert calc.get("D1:E2") == [[VALUE_ERROR, PRICE], [None, PRICE_AT_1]]
    assert not calc.look("document.isModified()")


def test_a_protected_sheet_from_excel_stays_protected_and_shows_nothing_stale(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "excel.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", "ANNUITY_AX({0.1;0.5;1},0,0.25)", None, 77)
        sheet.write_dynamic_array_formula("B1:B2", "ANNUITY_AX({0.1;0.5;1},{0;1},0.25)", None, 77)
        sheet.write_formula("A2", "ANNUITY_AX({0.1;0.5;1},C1,0.25)", None, 77)
        sheet.protect("a password")
    calc.open(tmp_path / "excel.xlsx")
    # Calc lets nothing change a protected array formula, so it shows an error rather than its stale values.
    assert calc.get("A1:B2") == [[PRICE, NAME_ERROR], [VALUE_ERROR, NAME_ERROR]]
    assert "Unprotect the sheet" in explain(calc, "B1")
    assert calc.look("document.Sheets[0].isProtected()")


def test_a_workbooks_own_function_is_never_swapped_for_ours_of_that_name(calc, tmp_path):
    with ExcelFile.create_new(tmp_path / "macros.xlsm") as macros:
        macros.set_module("Module1", "Public Function Prorate(a, b)\r\n    Prorate = a * b\r\nEnd Function\r\n")
        macros.save()
    with zipfile.ZipFile(tmp_path / "macros.xlsm") as package:
        project = package.extract("xl/vbaProject.bin", tmp_path)
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsm") as book:
        book.add_vba_project(project)
        book.define_name("commutation", "=_xlfn.LAMBDA(_xlpm.x,_xlpm.x*2)")
        sheet = book.add_worksheet()
        for row, formula in enumerate(["ANNUITY_AX({0.1;0.5;1},0,0.25)", "Prorate(3,B1)", "commutation(2)"]):
            sheet.write_formula(row, 0, formula, None, 77)
    calc.open(tmp_path / "theirs.xlsm")
    assert calc.value("A1") == PRICE
    assert [text.upper() for (text,) in calc.look("cells('A2:A3').FormulaArray")] == [
        "=PRORATE(3;B1)",
        "=COMMUTATION(2)",
    ]


def test_a_workbook_without_our_functions_keeps_its_stored_values(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "other.xlsx") as book:
        book.add_worksheet().write_formula("A1", 'THEIR_MACRO("ANNUITY_AX(")', None, 77)
    calc.open(tmp_path / "other.xlsx")
    assert calc.value("A1") == 77
