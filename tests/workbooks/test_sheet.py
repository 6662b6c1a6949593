import openpyxl
import pytest

from vitalicia import Text
from vitalicia.data.column_letters import column_letters
from vitalicia.formulas import QX_TABLE
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Builtin, Chart, Dialect, Series, Sheet, call, give_free_names
from vitalicia.workbooks.xlsx import write_workbook


def test_formulas_are_spelt_for_each_host():
    data, here = Sheet.existing("Ana's data", [[1, 9], [2, 9]]), Sheet("Here")
    term = Builtin(
        "INDEX({0},2,{1})", (call(QX_TABLE, data[:, 0], data[:, 1], None, 'a,"b', None), here.put(0, 0, 6)), 0
    )
    assert Dialect().formula(term, here) == (
        "=INDEX(QX_TABLE('Ana''s data'!$A$1:$A$2,'Ana''s data'!$B$1:$B$2,,\"a,\"\"b\"),2,$A$1)"
    )
    assert (
        Dialect(";", "$'{sheet}'.{address}", str.lower)
        .formula(term, here)
        .startswith("=INDEX(qx_table($'Ana''s data'.$A$1:$A$2;")
    )
    assert [column_letters(column) for column in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]


def test_names_are_made_legal_and_free():
    sheets = [Sheet("Data"), Sheet("data"), Sheet("a/b" + "x" * 40), Sheet("a/b" + "x" * 40)]
    give_free_names(sheets, ["DATA"])
    assert [sheet.name for sheet in sheets] == ["Data (2)", "data (3)", "a b" + "x" * 28, "a b" + "x" * 24 + " (2)"]


def test_a_cell_cannot_be_described_twice():
    sheet = Sheet("A")
    sheet.put(0, 0, [[1, 2]])
    with pytest.raises(ValueError, match=r"\$B\$1"):
        sheet.put(0, 1, 3)


def test_an_open_age_label_cannot_spoil_a_chart():
    cells = Sheet.existing("A", [[84, 0.1], ["85+", 0.2]])
    with pytest.raises(TypeError, match="open age group"):
        Chart("Rates", (Series("mx", cells[:, 0], cells[:, 1]),))


def test_a_file_holds_results_as_values_and_text_as_text(tmp_path):
    page = Page("Table", Text("Tabla", "Table"), "=1+1")
    counts = page.table([["deaths", "population"], [1, 10], [2, 10]])
    table = page.table(call(QX_TABLE, counts[1:, 0], counts[1:, 1]), beside=counts)
    page.charts(Chart("=Table!A1", (Series("=Table!$A$1", table[1:2, 0], table[1:2, 4]),)))
    write_workbook(tmp_path / "out.xlsx", [page.sheet])
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Table"]
    assert (sheet["A1"].value, sheet["A2"].value, sheet["A2"].data_type) == ("Table", "=1+1", "s")
    assert (sheet["H5"].value, sheet["O5"].value) == (0.2, 5)
    assert sheet._charts[0].series[0].tx.strRef is None
