"""Chile's published CNU values, and the worked case of a Mexican disability pension."""

import pytest

from tests.support.families import DISABLED, cmf_table, worked_case, worked_rules
from tests.support.shared import shared_csv
from vitalicia import formulas as f
from vitalicia.messages import collect_notes

# The Superintendencia's own total shows that these two are misprints.
MISPRINTS = {2.18121: 2.181243, 2.346073: 2.346132}


def chilean(case):
    """The family of a published case, and the place in it of the person whose part was published."""
    lives = [
        ("female" if "-M-" in name else "male", int(age), name)
        for name, age in zip(case.tables.split(";"), case.ages.split(";"), strict=True)
    ]
    family = [] if case.case == "survivors" else [["pensioner", *lives[0][:2]]]
    if case.part != "member":
        family.append([case.part.split("_")[0], *lives[-1][:2]])
    at = len(family)
    others = {
        "spouse_youngest_child_3": [["child", "female", 5], ["child", "male", 3]],
        "child_with_spouse": [["spouse", "male", 65]],
        "child_no_spouse_of_2": [["child", "male", 10]],
    }
    return [["role", "sex", "age"], *family, *others.get(case.part, [])], at, lives[0][2]


def test_every_published_cnu_to_six_decimals():
    cases = shared_csv("reference/pensions/chile_cnu.csv").query("case != 'q'")
    assert len(cases) == 22
    for case in cases.itertuples():
        family, at, own = chilean(case)
        tables = cmf_table("CB-H-2020"), cmf_table("B-M-2020"), None if case.case == "survivors" else cmf_table(own)
        kind = "disability" if case.case == "disability" else None
        with collect_notes() as notes:
            rows = f.FAMILY_ANNUITY(family, case.rate, "chile", *tables, case.year, "members", kind)
            total = f.FAMILY_ANNUITY(family, case.rate, "chile", *tables, case.year)
        # Half a unit of the sixth decimal, and a hair: 0.272039 comes out as 0.2720384998. One has five decimals.
        margin = 5e-6 if case.published == 13.37754 else 5.01e-7
        assert rows[at][4] == pytest.approx(MISPRINTS.get(case.published, case.published), abs=margin), case
        assert sum(row[4] for row in rows[1:]) == pytest.approx(total, abs=1e-12)
        older = {"CB-H-2014": {"CB-2014"}, "RV-M-2014": {"RV-2014"}, "RV-H-2009": {"RV-2009"}}
        assert {note.en.split(" is a superseded table")[0] for note in notes} == older.get(own, set())


@pytest.mark.parametrize(("schooling", "capital"), [("by_age", 5_197_090), ("compound", 5_126_810)])
def test_the_worked_disability_pension_to_the_peso(schooling, capital):
    figures, tables, dropout = worked_case()
    rules = list((worked_rules(figures) | {"schooling": schooling}).items())
    terms = "summary", "invalidez", figures["basic_monthly_amount"], 400_000, dropout
    with collect_notes():
        found = dict(f.FAMILY_ANNUITY(DISABLED, figures["rate"], rules, *tables, None, *terms))
    assert round(found["pensioner_capital"]) == capital
    assert found["capital"] == pytest.approx(found["pensioner_capital"] + found["survivors_capital"])
    assert found["sum_insured"] == pytest.approx(found["capital"] - 400_000)
    assert round(found["first_payment"] / 1.11 + figures["basic_monthly_amount"] / 12) == figures["b1_3"]
    assert "not certified" in found["note_1"]
