"""`vitalicia family`, and `vitalicia value --rules`."""

import json

import pandas as pd
import pytest

from tests.support import doc_files
from tests.support.command import vitalicia
from tests.support.families import COUPLE, DISABLED, EMSSA, worked_case, worked_rules
from tests.support.shared import shared
from vitalicia.valuation import family_pension, family_rules

TYPED = "pensionado,hombre,65; cónyuge mujer 62"
BASIS = ("--table", EMSSA[0], "--female-table", EMSSA[1], "--rate", "3.5%")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def results(*words):
    run = vitalicia(*words, "--json")
    assert run.status == 0, run.err
    return json.loads(run.out)["results"]


def beside(path, label):
    return pd.read_excel(path, header=None).set_index(0).loc[label, 3]


def test_it_prints_the_pension_and_each_share_and_writes_the_sheet():
    words = "--rules", "imss", "--rule", "recargo=2%", "--balance", "2e6", "--out", "p.xlsx", "--lang", "es"
    run = vitalicia("family", TYPED, *BASIS, *words)
    expected = family_pension(COUPLE, 0.035, family_rules("imss", loading=0.02), *EMSSA, balance=2e6).pension
    said = " ".join(run.out.split())
    assert f"Pensión básica mensual {expected:,.2f}" in said
    assert f"Cónyuge, mujer 62 90.00% {0.9 * expected:,.2f}" in said
    assert "no certificado" in run.err
    assert beside("p.xlsx", "Pensión básica mensual") == pytest.approx(expected)


def test_the_worked_case_from_files():
    figures, tables, _ = worked_case()
    for name, rows in zip(
        ("men", "women", "disabled", "family"), [*tables, [["role", "sex", "age"], *DISABLED]], strict=True
    ):
        pd.DataFrame(rows[1:], columns=rows[0]).to_csv(f"{name}.csv", index=False)
    rules = [word for key, value in worked_rules(figures).items() for word in ("--rule", f"{key}={value}")]
    words = "family.csv --rules imss --kind disability --rate 3.5% --table men.csv --female-table women.csv"
    more = "--pension", figures["basic_monthly_amount"], "--pensioner-table", "disabled.csv"
    dropout = shared("data/tables/mx_school_dropout_unconfirmed.csv")
    assert (
        round(results("family", *words.split(), *more, *rules, "--dropout", dropout)["pensioner_capital"]) == 5_197_090
    )


def test_the_published_cnu_from_the_regulators_workbook():
    book = shared("data/tables/cmf_tablas_chile.xlsx")
    tables = "--table", f"{book}:TABLA CB-2020", "--female-table", f"{book}:TABLA B-2020"
    words = "--rules chile --rate 3% --year 2026 --base-year 2020 --convention geometric --balance 1e8 --out p.xlsx"
    found = results("family", "pensioner,male,65;spouse,female,63", *tables, *words.split())
    assert found["members"]["factor"] == pytest.approx([15.456439, 2.493278], abs=5e-7)
    assert beside("p.xlsx", "Price of 1 a year (in Chile, the CNU)") == pytest.approx(found["factor"])


@pytest.mark.parametrize(
    ("family", "more", "said"),
    [
        (TYPED + ";child,male,60", "", "row 3: age: a child's right"),
        (TYPED + ";child,12", "", "row 3: type each person's"),
        ("titled.csv", "", "row 5: role"),
        ("spilled.csv", "", "row 2: age"),
        ("missing.csv", "", "missing.csv"),
        ("", "", "three columns"),
        (TYPED, "--rule loading", "--rule: type each rule"),
        (TYPED, "--rule loading=60", "--rule: loading"),
        (TYPED, "--rules peru", "--rules"),
        (TYPED, "--kind early", "--kind"),
        (TYPED, "--dropout titled.csv", "headed age and dropout"),
        (TYPED, "--balance 0", "--balance, --pension"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(tmp_path, family, more, said):
    (tmp_path / "titled.csv").write_text("The Ruiz family\n\nrole,sex,age\npensioner,male,65\naunt,female,70\n")
    (tmp_path / "spilled.csv").write_text("role,sex,age\npensioner,male,65,5\nspouse,female,60\nchild,male,3\n")
    run = vitalicia("family", family, *BASIS, "--rules", "imss", "--balance", "1e6", "--out", "p.csv", *more.split())
    assert (run.status, said in run.err, (tmp_path / "p.csv").exists()) == (2, True, False), run.err


def test_women_are_not_valued_on_the_mens_table():
    run = vitalicia("family", TYPED, "--table", EMSSA[0], "--rate", "3%", "--rules", "chile", "--balance", "1")
    assert (run.status, "--female-table" in run.err) == (2, True)
    widow = results(
        "family", "spouse,female,62", "--table", EMSSA[1], "--rate", "3%", "--rules", "chile", "--balance", "1"
    )
    assert widow["factor"] == pytest.approx(family_pension(COUPLE[1:], 0.03, "chile", *EMSSA).factor)


def test_value_takes_families_and_its_workbook_agrees(tmp_path):
    doc_files.provide("families.csv", tmp_path)
    rows, rules = pd.read_csv("families.csv"), family_rules("imss", spouse=0.8)
    expected = sum(
        family_pension(
            one[["role", "sex", "age"]], 0.035, rules, *EMSSA, "GKM-95" if kind == "disability" else None, None, kind
        ).factor
        * one["amount"].max()
        for (_, kind), one in rows.groupby(["id", "kind"])
    )
    words = "--rules", "imss", "--rule", "spouse=80%", "--disabled-table", "GKM-95", "--out", "v.xlsx"
    assert results("value", "families.csv", *BASIS, *words)["reserve"] == pytest.approx(expected)
    assert beside("v.xlsx", "Reserve") == pytest.approx(expected)
    run = vitalicia("value", "families.csv", *BASIS)
    assert (run.status, "--rules" in run.err) == (2, True)
    assert "--scenarios was not used" in vitalicia("value", "families.csv", *BASIS, *words[:2], "--scenarios", 500).err
