"""Check workbook in the model of Excel."""

import pytest

from tests.hosts.calc.test_checking import SHORT
from tests.support.vba import plain


@pytest.mark.parametrize("spills", [True, False])
def test_errors_warnings_and_misspelt_names_are_listed_once_with_links(start_excel, spills):
    excel = start_excel(spills=spills)
    excel.app.vba_get("ActiveSheet").vba_set("Name", "Ana's data")
    excel.write("A1", SHORT)
    excel.range("A1:B31").vba_set("Name", "Tabla_SLP")
    formulas = [
        '=ANNUITY_AX("RV08 Hombres",65,0.03)',
        "=ANNUITY_AX(Tabla_SLP,65,0.03)",
        '=ANUITY_AX("EMSSAH-97",65,0.03)',
        "=ANNUITY_AX(Tabla_SPL,65,0.03)",
        '=ANNUITY_AX("EMSSAH-97",-1,0.03)',
        "=1/0",
    ]
    for row, formula in enumerate(formulas, 1):
        excel.range(f"D{row}").vba_set("Formula", formula)
    excel.range("F1:F31").vba_set("FormulaArray", "=WH_SMOOTH(B1:B31,,-1)")
    excel.write("H1", [["=ANUITY_AX(text)"]])
    before = excel.settings()
    excel.press("check_workbook")
    assert (excel.messages, excel.settings()) == ([], before)
    rows = [row for row in plain(excel.range("A6:D20", "Check").vba_get("Value2")) if row[0]]
    listed = {row[1].partition("!")[2]: (row[0], row[3]) for row in rows}
    kinds = {"D2": "Warning"} | dict.fromkeys(("D3", "D4", "D5", "F1"), "Error")
    assert {cell: kind for cell, (kind, _) in listed.items()} == kinds
    assert "mean ANNUITY_AX" in listed["D3"][1]
    assert "mean Tabla_SLP" in listed["D4"][1]
    link = excel.range("B6", "Check").vba_get("Hyperlinks").vba_get("Item", [1])
    assert link.vba_get("SubAddress") == "'Ana''s data'!$F$1"


def test_a_sound_workbook_gets_no_sheet(excel):
    excel.enter("A1", '=ANNUITY_AX("RV08 Hombres",65,0.03)')
    excel.press("check_workbook")
    assert "All is well" in excel.messages[0][0]
    assert excel.sheet_names() == ["Sheet1"]
