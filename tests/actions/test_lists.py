"""What the buttons ask about a list of people."""

import pytest

from tests.support.fake_host import FakeHost, beside
from tests.support.shared import shared
from vitalicia.actions import press
from vitalicia.formulas import ANNUITY_AX


def drawn(host, name):
    return next(sheet for sheet in host.drawn if sheet.name == name)


def test_import_asks_for_each_missing_column_and_the_sheet_keeps_the_answers(tmp_path):
    (path := tmp_path / "a.csv").write_text("Quién;Años;Lana\nAna;65;100\n", encoding="utf-8")
    host = FakeHost(files=[path], answers=["age=Años", "monthly_amount=Lana"])
    assert press("import_policies", host) and press("make_portfolio", host), host.failures
    expected = 1200 * ANNUITY_AX("EMSSAH-97", 65, 0.035, frequency=12)
    assert (beside(drawn(host, "Portfolio"), "Reserve"), len(host.questions)) == (pytest.approx(expected), 2)


def test_a_users_own_sheet_is_asked_about_and_left_as_it_is():
    rows = [["Edad actual", "MONTO"], [65.0, 100.0]]
    host = FakeHost({"Nómina": [list(row) for row in rows]}, answers=["Of a month"])
    assert press("make_portfolio", host), host.failures
    expected = 1200 * ANNUITY_AX("EMSSAH-97", 65, 0.035, frequency=12)
    assert (beside(drawn(host, "Portfolio"), "Reserve"), host.rows["Nómina"]) == (pytest.approx(expected), rows)
    assert "copy of “Nómina”" in " ".join(host.told)


@pytest.mark.parametrize(("answer", "goes_on"), [("Stop", False), ("Go on without those rows", True)])
@pytest.mark.parametrize(
    ("button", "rows"),
    [
        ("make_portfolio", [["age", "amount"], *[[65.0, 1.0]] * 9, *[["old", 1.0]] * 4]),
        (
            "study_experience",
            [
                ["birth", "entry", "death_date"],
                *[["1950-01-01", "2020-01-01", "2022-01-01"]] * 9,
                *[[1.0, 2.0, 3.0]] * 4,
            ],
        ),
    ],
)
def test_many_bad_rows_are_a_question(button, rows, answer, goes_on):
    host = FakeHost({"Lista": rows}, answers=[answer])
    press(button, host)
    assert ("4 of 13 rows" in host.questions[0][0], bool(host.drawn), host.failures) == (True, goes_on, [])


def test_the_lives_study():
    host = FakeHost(files=[shared("data/records/vidas.txt")])
    assert press("study_experience", host), host.failures
    assert beside(host.drawn[0], "Deaths") == 13  # the men's, since the table is theirs
