"""Check workbook: the rules of its list. Each host's part is tested with that host."""

import pytest

from tests.support.fake_host import FakeHost
from vitalicia.actions import press
from vitalicia.actions.host import FormulaCell
from vitalicia.actions.misspellings import Speller


def check(*cells):
    host = FakeHost({"Data": [[1]]})
    host.formulas = list(cells)
    assert press("check_workbook", host), host.failures
    return host


@pytest.mark.parametrize(
    ("formula", "unknown", "expected"),
    [
        ("=anuity_ax(Tabla_SLP;65;0.03)", True, ["Did you mean ANNUITY_AX?"]),
        ("=QXTABLE(A1:A9,B:B)", True, ["Did you mean QX_TABLE?"]),
        ("=IFERROR(ANUITY_AX(Tabla_SLP,65,0.03),0)", False, ["Did you mean ANNUITY_AX?"]),
        ("=ANNUITY_AX(tabla_spl,65,3.5E-2)", True, ["Did you mean Tabla_SLP?"]),
        ("=INDEX(Tabla_SPL,2,3)", True, ["Did you mean Tabla_SLP?"]),
        ("=ANNUITY_AX(EMSSAH-97,65,0.03)", True, ['"EMSSAH-']),
        ("=ANNUITY_AX($'My x'.$A$1:$B$9;$Hoja1.C2;interés)", True, ["the name interés"]),
        ("=ANNUITY_AX('a''b'!A:B,Hoja_1!$C$2,T[my rate],\"anuity_ax(\",#REF!,TRUE,own)", True, []),
        ("=SUMM(A1:A9)+whatever", True, []),
        ("=ANNUITY_AY(A1)", False, []),
        ("=IFERROR(VLOOKUP(A1,Tabla_SLP,2,FALSE),my_macro(2))", False, []),
        ("=LET(table,A1:B9,ANNUITY_AX(table,65,0.03))", True, []),
    ],
)
def test_misspelt_names_get_a_suggestion_and_other_peoples_are_left_alone(formula, unknown, expected):
    faults = Speller(["Tabla_SLP", "Sheet1!own"]).faults(formula, unknown)
    assert len(faults) == len(expected)
    assert all(words in fault.en for words, fault in zip(expected, faults, strict=True))


def test_it_says_when_all_is_well_and_when_there_is_nothing_of_ours():
    host = check(FormulaCell("Data", 0, 0, "=ANNUITY_AX(A2:B9,65,0.03)"), FormulaCell("Data", 1, 0, "=1/0", "#DIV/0!"))
    assert (host.drawn, "All is well" in host.told[0], host.told[0].endswith(": 1.")) == ([], True, True)
    assert "no Vitalicia formulas" in check().told[0]


def test_errors_lead_a_message_stands_once_and_a_filled_column_takes_one_row():
    warned = [FormulaCell("=Data", row, 1, "=WH_SMOOTH(A1:A9)", None, ("=1+1",)) for row in (0, 5, *range(9, 3009))]
    (sheet,) = check(*warned, FormulaCell("Last", 0, 0, "=ANNUITY_AX(A2:B9,65,0.03)/0", "#DIV/0!")).drawn
    rows = sheet.extent().values()
    assert "checked: 3,003. With an error: 1. With warnings: 3,002" in rows[1][0]
    assert [row[1] for row in rows[5:]] == ["Last!A1", "=Data!B1", "=Data!B6", "=Data!B10:B3009"]
    assert [row[3] for row in rows[6:]] == ["=1+1", "As above.", "As above."]
    assert [target.address() for _, target in sheet.links] == ["$A$1", "$B$1", "$B$6", "$B$10:$B$3009"]
    assert not sheet.formulas
