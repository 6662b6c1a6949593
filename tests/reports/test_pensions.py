"""[[pensions]] in a study, and their part of the note."""

import pytest

from tests.support.families import EMSSA
from tests.support.studies import pdf_pages, results_of, study_in
from vitalicia import InputError
from vitalicia.reports import read_study, verify_report, write_report
from vitalicia.study.schema import to_toml
from vitalicia.valuation import family_pension, family_rules

FAMILY = [("pensioner", "male", 60), ("spouse", "female", 57), ("child", "female", 17)]
TYPED = """[[pensions]]
family = [["titular", "H", 60], { role = "wife", sex = "M", edad = 57 }, ["hija", "M", 17]]
"""
STANDARD = 'male_table = "EMSSAH-97"\nfemale_table = "EMSSAM-97"\n'
DISABILITY = (
    TYPED
    + 'rules = "imss"\nkind = "invalidez"\npension = 9000\nbalance = 4e5\n'
    + "changes = { loading = 0.02, dropout_20 = 0.3 }\n"
)


def test_every_key_reaches_the_valuation(tmp_path):
    results = results_of(
        tmp_path, DISABILITY + STANDARD + 'pensioner_table = "GKM-95"\nrate = 0.03\nfund_return = 0.05\n'
    )
    rules = family_rules("imss", {20: 0.3}, loading=0.02)
    expected = family_pension(FAMILY, 0.03, rules, *EMSSA, "GKM-95", None, "disability", 9000, 4e5)
    assert results.values["pension_1_sum_insured"] == pytest.approx(expected.capital - 4e5)
    assert results.tables["pension_1_members"]["factor"] == pytest.approx(expected.factors)
    assert results.tables["pension_1_withdrawal"]["withdrawal"] == pytest.approx(
        expected.withdrawal(0.05)["withdrawal"]
    )
    dearer = family_pension(FAMILY, 0.02, rules, *EMSSA, "GKM-95", None, "disability")
    assert results.tables["pensions"]["rate_down"] == pytest.approx([dearer.factor])


def test_a_pension_is_priced_on_the_studys_own_tables_and_its_forecast(tmp_path):
    chile = TYPED + 'rules = "chile"\nbalance = 1e6\n'
    results = results_of(tmp_path, f'[forecast]\nmodel = "lc"\n{chile}{chile}table = "forecast"\nyear = 2030\n')
    static, improving = (
        [one.single for one in results.bases.values()],
        [one.table for one in results.outlooks.values()],
    )
    assert results.values["pension_1_factor"] == pytest.approx(family_pension(FAMILY, 0.035, "chile", *static).factor)
    expected = family_pension(FAMILY, 0.035, "chile", *improving, year=2030, balance=1e6)
    assert results.values["pension_2_monthly_pension"] == pytest.approx(expected.pension)


@pytest.mark.parametrize(
    ("section", "said"),
    [
        (TYPED + 'rules = "imss"\n', "balance"),
        (TYPED + "balance = 1\n", "rules"),
        (DISABILITY.replace("17]", "60]"), "family: row 3: age: a child's right"),
        (DISABILITY.replace("hija", "prima"), "family: row 3: role"),
        (DISABILITY.replace('"M", 17', "17"), "family: row 3: write a list"),
        (DISABILITY.replace("loading", "loding"), "changes: “loding”"),
    ],
)
def test_a_bad_pension_names_its_section_and_row(tmp_path, section, said):
    with pytest.raises(InputError, match=said) as error:
        results_of(tmp_path, section)
    assert "[[pensions]] 1" in str(error.value)


def test_a_study_is_written_back_whole(tmp_path):
    study = read_study(study_in(tmp_path, DISABILITY))
    (tmp_path / "again.toml").write_text(to_toml(study), encoding="utf-8")
    assert read_study(tmp_path / "again.toml") == study


def test_the_note_shows_the_pension_says_it_is_not_certified_and_verifies(tmp_path):
    write_report(study_in(tmp_path, DISABILITY + STANDARD, top='language = "es"'), tmp_path / "out")
    pages = pdf_pages(next((tmp_path / "out").glob("*.pdf")))
    capital = family_pension(
        FAMILY, 0.035, family_rules("imss", {20: 0.3}, loading=0.02), *EMSSA, None, None, "disability", 9000
    ).capital
    assert "no certificado" in pages[0] and f"{capital:,.2f}" in pages[0]
    for words in (
        f"Monto constitutivo {capital:,.2f}",
        f"Suma asegurada {capital - 4e5:,.2f}",
        "Cónyuge mujer 57",
        "Deserción escolar a los 20 años 30",
    ):
        assert words in " ".join(pages)
    assert verify_report(tmp_path / "out").holds
