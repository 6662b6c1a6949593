"""Check workbook in a real LibreOffice."""

SHORT = [[age, 0.01 * 1.1 ** (age - 60)] for age in range(60, 91)]


def test_errors_warnings_and_misspelt_names_are_listed_once_with_links(calc):
    calc.look("setattr(document.Sheets[0], 'Name', \"Ana's data\")")
    calc.put("A1:B31", SHORT)
    calc.look(
        "document.NamedRanges.addNewByName('Tabla_SLP', cells('A1:B31').AbsoluteName, cells('A1').CellAddress, 0)"
    )
    formulas = [
        '=ANNUITY_AX("RV08 Hombres";65;0.03)',
        "=ANNUITY_AX(Tabla_SLP;65;0.03)",
        '=ANUITY_AX("EMSSAH-97";65;0.03)',
        "=ANNUITY_AX(Tabla_SPL;65;0.03)",
        '=ANNUITY_AX("EMSSAH-97";-1;0.03)',
        '=ANNUITY_AX("EMSSAH-97";D5;0.03)',
        "=1/0",
    ]
    calc.fill("D1:D7", formulas)
    calc.enter("F1:F31", "=WH_SMOOTH(B1:B31;;-1)")
    calc.put("H1", [["=ANUITY_AX(text)"]])
    before = calc.sheets()
    assert calc.press("check_workbook") == [True, []]
    after = calc.sheets()
    listed = {row[1].partition("!")[2]: (row[0], row[3]) for row in after.pop("Check")[5:]}
    assert after == before
    assert {cell: kind for cell, (kind, _) in listed.items()} == {"D2": "Warning"} | dict.fromkeys(
        ("D3", "D4", "D5", "D6", "F1"), "Error"
    )
    assert "mean ANNUITY_AX" in listed["D3"][1]
    assert "mean Tabla_SLP" in listed["D4"][1]
    assert listed["D6"][1].endswith(".D5: " + listed["D5"][1])
    url = calc.look("cells('B6').TextFields.getByIndex(0).URL")
    assert url == "#$'Ana''s data'.$F$1"


def test_a_protected_sheet_is_not_passed_as_sound(calc):
    calc.enter("A1", '=ANNUITY_AX("RV08 Hombres";65;0.03)')
    assert "All is well" in calc.press("check_workbook")[1][0]
    calc.put("B1:C31", SHORT)
    calc.enter("A1", "=ANNUITY_AX(B1:C31;65;0.03)")
    calc.look("document.Sheets[0].protect('')")
    assert calc.press("check_workbook") == [True, []]
    assert calc.get("Check!A6:B6") == [["Warning", "Sheet1!A1"]]
