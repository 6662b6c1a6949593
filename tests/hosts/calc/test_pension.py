"""The Pension sheet in a real LibreOffice follows what is typed on it."""

import pytest

from tests.support.families import EMSSA
from vitalicia.valuation import family_pension, family_rules


def test_the_sheet_follows_the_family_the_rules_and_their_faults(calc):
    assert calc.press("family_pension")[0]

    def row_of(label, sheet="Pension"):
        return 1 + [row[0] for row in calc.sheets()[sheet]].index(label)

    def statement():
        return " ".join(" ".join(row[0] or "" for row in calc.get("Pension!F5:F28")).split())

    top, pension = row_of("Row"), f"Pension!D{row_of('Monthly basic pension')}"
    family = [("pensioner", "male", 65), ("child", "male", 20), ("hijo", "hombre", 16)]
    calc.put(f"Pension!B{top + 2}:D{top + 2}", [[None] * 3])
    calc.put(f"Pension!B{top + 6}:D{top + 6}", [family[2]])
    calc.put(f"Rules!B{row_of('loading', 'Rules')}", [[0.02]])
    expected = family_pension(family, 0.035, family_rules("imss", loading=0.02), *EMSSA, balance=2e6)
    assert calc.value(pension) == pytest.approx(expected.pension)
    assert [calc.value(f"Pension!E{top + at}") for at in (1, 3, 6)] == pytest.approx([1, 0.3, 0.3])
    assert "not certified" in statement()

    calc.put(f"Pension!D{row_of('Rules')}", [["chile"]])
    calc.put("Pension!D" + str(row_of("Pensioner's table, if another")), [["GKM-95"]])
    expected = family_pension(family, 0.035, family_rules("chile", loading=0.02), *EMSSA, "GKM-95", balance=2e6)
    assert calc.value(pension) == pytest.approx(expected.pension)
    assert "not certified" not in statement()

    calc.put(f"Pension!D{top + 6}", [[60]])
    assert "row 7: age: a child's right ends at 24" in statement()
    assert not isinstance(calc.value(pension), float)
    calc.put(f"Rules!B{row_of('spouse', 'Rules')}", [[90]])
    assert "spouse: “90” is not valid" in statement()
