"""The Pension button, and the Portfolio button on families."""

import pytest

from tests.support.fake_host import FakeHost, beside, stated
from tests.support.families import EMSSA
from tests.support.studies import counts_csv
from vitalicia import use_language
from vitalicia.actions import press
from vitalicia.actions.host import publish
from vitalicia.actions.pension import pension_sheets
from vitalicia.actions.report_study import study_on
from vitalicia.actions.table_choice import TableChoice, tables_in
from vitalicia.reports import compute, read_study
from vitalicia.study.choices import Pension
from vitalicia.valuation import family_pension

FAMILY = (("pensioner", "male", 65), ("spouse", "female", 62), ("child", "male", 20))
POLICIES = [["id", "role", "sex", "age", "amount"], *(["A", *person, 1200] for person in FAMILY)]


def charted(sheet):
    return [[row[0] for row in series.y.values()] for series in sheet.charts[0][1].series]


def test_the_button_shows_the_pension_each_share_and_the_two_ways_to_draw_it():
    host = FakeHost()
    assert press("family_pension", host), host.failures
    sheet, expected = host.drawn[0], family_pension(FAMILY, 0.035, "imss", *EMSSA, balance=2e6)
    assert beside(sheet, "Monthly basic pension") == pytest.approx(expected.pension)
    top = next(row for (row, column), value in sheet.cells.items() if (column, value) == (4, "Share"))
    assert [sheet.cells[top + at, 4] for at in (1, 2, 3)] == pytest.approx([1, 0.9 / 1.1, 0.2 / 1.1])
    for drawn, key in zip(charted(sheet), ("annuity", "withdrawal"), strict=True):
        assert drawn[:36] == pytest.approx(expected.withdrawal()[key])
    assert any("not certified" in line for line in stated(sheet))


def test_every_choice_reaches_the_sheet_in_spanish():
    changes = {"loading": 0.02, "dropout_22": 0.3, "schooling": "compound"}
    given = Pension(
        family=FAMILY,
        rules="imss",
        changes=changes,
        kind="disability",
        pension=9e3,
        balance=4e5,
        rate=0.03,
        fund_return=0.05,
    )
    with use_language("es"):
        sheet, rules = pension_sheets(*map(TableChoice, (*EMSSA, "GKM-95")), given)
    expected = family_pension(FAMILY, 0.03, given.law, *EMSSA, "GKM-95", None, "disability", 9e3)
    assert beside(sheet, "Capital que falta, o suma asegurada") == pytest.approx(expected.capital - 4e5)
    assert charted(sheet)[1][:36] == pytest.approx(expected.withdrawal(0.05)["withdrawal"])
    in_force = {rules.cells[row, 0]: value for (row, column), value in rules.cells.items() if column == 2}
    assert (in_force["cónyuge"], in_force["recargo"], in_force["escolaridad"]) == (0.9, 0.02, "acumulada")


@pytest.mark.parametrize(("answer", "rules"), [("IMSS", "imss"), ("Chile", "chile")])
def test_the_portfolio_button_asks_for_the_rules_of_families(answer, rules):
    host = FakeHost({"Mine": POLICIES}, answers=[answer])
    assert press("make_portfolio", host), host.failures
    assert beside(host.drawn[0], "Reserve") == pytest.approx(
        family_pension(FAMILY, 0.035, rules, *EMSSA, pension=100).capital
    )
    assert [sheet.name for sheet in host.drawn] == ["Portfolio", "Reserves", "Rules"]


def test_the_report_button_takes_the_sheet_into_its_study(tmp_path):
    (tmp_path / "counts.csv").write_text(counts_csv(range(2019, 2020)))
    host = FakeHost(files=[tmp_path / "counts.csv"])
    assert press("import_data", host) and press("make_life_table", host), host.failures
    given = Pension(
        family=FAMILY,
        rules="imss",
        changes={"loading": 0.02},
        kind="disability",
        pension=9e3,
        rate=0.03,
        fund_return=0.05,
    )
    own = tables_in(host)[0]
    publish(host, pension_sheets(own, TableChoice(EMSSA[1]), TableChoice("GKM-95"), given))
    found = study_on(host)
    (tmp_path / "study").mkdir()
    results = compute(read_study(found.write(tmp_path / "study")), tmp_path / "study")
    expected = family_pension(FAMILY, 0.03, given.law, own.table, EMSSA[1], "GKM-95", None, "disability", 9e3)
    assert results.values["pension_1_capital"] == pytest.approx(expected.capital)
    assert results.tables["pension_1_withdrawal"]["fund"] == pytest.approx(expected.withdrawal(0.05)["fund"])
    assert not [note for note in found.differences(results) if "Pension" in note.en]
