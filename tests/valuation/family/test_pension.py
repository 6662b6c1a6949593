"""Rules as data, bad families, notes, and the programmed withdrawal."""

import numpy as np
import pandas as pd
import pytest

from tests.support.families import COUPLE, EMSSA
from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.messages import collect_notes
from vitalicia.tables import generational_table
from vitalicia.tables.standard import standard_table
from vitalicia.valuation import annuity, family_pension, family_rules, yield_curve
from vitalicia.valuation.family.rules import CHECKS

HEADER = ("role", "sex", "age")
FOUR = [*COUPLE, ("child", "male", 17), ("child", "female", 20)]


def priced(family=COUPLE, rules="chile", rate=0.035, **terms):
    return family_pension(family, rate, rules, *EMSSA, **terms)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("pensioner", "female", 60), "second pensioner"),
        (("spouse", "female", 60), "second spouse"),
        (("child", "male", 60), "right ends at 24"),
        (("cousin", "male", 10), "“cousin” is not a known role"),
        ((None, "male", 10), "role: the value is missing"),
        (("child", None, 10), "sex: the value is missing"),
        (("child", "M", 10), "sex is not clear"),
        (("child", "male", None), "age: the value is missing"),
        (("child", "male", -1), "age"),
        (("child", "male", "ten"), "ten"),
        (("parent", "male", 8), "at least 28"),
    ],
)
def test_a_bad_family_is_refused_by_its_row(row, said):
    with pytest.raises(InputError) as error:
        f.FAMILY_ANNUITY([HEADER, *COUPLE, (None, None, None), row], 0.035, "chile", *EMSSA)
    assert error.value.text.en.startswith("family: row 5: ")
    assert error.value.text.es.startswith("family: fila 5: ")
    assert said in error.value.text.en


@pytest.mark.parametrize(
    ("family", "terms", "said"),
    [
        ([HEADER], {}, "nobody"),
        ([("role", "age"), ("pensioner", 65)], {}, "three columns"),
        ([("child", "male", 25)], {}, "nobody in this family has a right"),
        ([("pensioner", "male", 14)], {}, "row 1: age: it is outside the table"),
        (COUPLE, {"kind": "survivors"}, "row 1 is one"),
        (COUPLE[1:], {"kind": "disability"}, "needs a pensioner"),
        (COUPLE, {"kind": "disability", "rules": family_rules("imss", minimum_pension=9)}, "pension: with a minimum"),
        (COUPLE, {"rules": {"spouse": 0.5}}, "rules: these rules are missing: child, child_age"),
        (COUPLE, {"rules": {"based_on": "imss", "spuose": 0.5}}, "such as spouse"),
        (COUPLE, {"rules": {"based_on": "imss", "spouse": 90}}, "spouse: “90” is not valid"),
        (COUPLE, {"rules": [("based_on", "imss"), ("cap", 1), ("Cap", 2)]}, "twice"),
        (COUPLE, {"rules": "peru"}, "chile, imss"),
        (COUPLE, {"balance": -1}, "balance"),
    ],
)
def test_what_cannot_be_valued_says_why(family, terms, said):
    with pytest.raises(InputError, match=said):
        priced(family, **terms)


def test_a_family_may_be_typed_in_spanish_in_any_order_or_be_a_frame():
    typed = [
        ("Edad", "Parentesco", "Sexo"),
        (20, "Hija", "M"),
        (62, "esposa", "M"),
        (17, "hijo", "H"),
        (65, "Titular", "H"),
    ]
    expected = priced(FOUR).factors
    assert priced(typed).factors == pytest.approx(expected[[3, 1, 2, 0]])
    assert priced(pd.DataFrame(FOUR, columns=HEADER)).factors == pytest.approx(expected)


@pytest.mark.parametrize("country", ["chile", "imss"])
def test_the_rules_that_are_shown_are_the_rules_that_are_used(country):
    rows = f.FAMILY_RULES(country)
    with collect_notes():
        assert f.FAMILY_ANNUITY(FOUR, 0.035, rows, *EMSSA) == priced(FOUR, country).factor
        own = [row for row in rows if row[0] != "based_on"]
        assert f.FAMILY_ANNUITY(FOUR, 0.035, own, *EMSSA) == priced(FOUR, country).factor
        changed = f.FAMILY_RULES(country, [["loading", 0.02], ["cap", None]])
        assert f.FAMILY_ANNUITY(FOUR, 0.035, changed, *EMSSA) == pytest.approx(1.02 * priced(FOUR, country).factor)


@pytest.mark.parametrize("key", [key for key in CHECKS if key != "based_on"] + ["dropout_19"])
def test_every_rule_has_an_effect(key):
    base = family_rules("imss", {18: 0.3})
    words = {
        "shares": "fixed",
        "within_year": "woolhouse",
        "ages": "nearest",
        "withdrawal": "family",
        "schooling": "compound",
    }
    value = (words | {"child_age": 23, "minimum_pension": 1.3, "indexation": 1.1}).get(key, 0.37)
    families = [[("pensioner", "male", 50.7), *FOUR[1:]], [COUPLE[0], ("parent", "male", 85), ("parent", "female", 84)]]
    before, after = (
        [priced(family, rules, kind="disability", pension=1).withdrawal()["withdrawal"][1] for family in families]
        + [part for family in families for part in priced(family, rules, kind="disability", pension=1).factors]
        for rules in (base, family_rules(base, **{key: value}))
    )
    assert not np.allclose(before, after, rtol=1e-9)


def test_a_pensioner_alone_has_woolhouses_annuity_on_any_curve_of_one_rate():
    expected = annuity(EMSSA[0], 65, 0.035, frequency=12, due=True, fractional="woolhouse")
    assert priced(COUPLE[:1]).factor == pytest.approx(annuity(EMSSA[0], 65, 0.035, due=True) - 11 / 24)
    assert priced(COUPLE[:1]).factor == pytest.approx(expected, rel=1e-3)
    for rules in ("chile", "imss"):
        flat = yield_curve([1, 80], [0.035, 0.035])
        assert priced(FOUR, rules, flat).factor == pytest.approx(priced(FOUR, rules).factor)


def test_shares_are_capped_under_imss_and_not_in_chile():
    assert priced(FOUR, "imss").shares == pytest.approx([1, 0.9 / 1.3, 0.2 / 1.3, 0.2 / 1.3])
    assert priced(FOUR, "imss", kind="disability").shares[0] == pytest.approx(1.35)
    assert priced(FOUR[2:], "imss").shares == pytest.approx([0.3, 0.3])
    assert priced(FOUR).shares == pytest.approx([1, 0.5, 0.15, 0.15])
    assert priced(FOUR[2:]).shares == pytest.approx([0.4, 0.4])


def test_money_goes_both_ways_and_cash_flows_add_up():
    rules = family_rules("imss", loading=0.02)
    bought = priced(FOUR, rules, balance=2e6)
    assert priced(FOUR, rules, pension=bought.pension).capital == pytest.approx(2e6)
    assert bought.cash_flows()["present_value"].sum() == pytest.approx(2e6 / 1.02)
    assert bought.cash_flows()["pensioner"][0] == pytest.approx(13 * bought.pension)
    assert (bought.summary()["sum_insured"], bought.summary()["surplus"]) == (0, 0)
    assert priced(FOUR, rules, pension=bought.pension / 2, balance=2e6).summary()["surplus"] == pytest.approx(1e6)
    with pytest.raises(InputError, match="balance"):
        priced().withdrawal()


def test_a_range_of_rates_gives_its_shape():
    found = f.FAMILY_ANNUITY(COUPLE, [[0.02], [0.04]], "chile", *EMSSA)
    assert found == [[priced(rate=0.02).factor], [priced(rate=0.04).factor]]


def test_the_withdrawal_is_each_years_fund_over_that_years_cnu():
    tables = [generational_table(name, 0.01, 2000, "geometric") for name in EMSSA]
    found = family_pension(FOUR, 0.03, "chile", *tables, year=2026, balance=1e6).withdrawal(0.05)
    fund = 1e6
    for k in range(20):
        family = [(role, sex, age + k) for role, sex, age in FOUR if role != "child" or age + k < 24]
        monthly = fund / 12 / family_pension(family, 0.03, "chile", *tables, year=2026 + k).factor
        assert (found["fund"][k], found["withdrawal"][k]) == pytest.approx((fund, monthly))
        for _ in range(12):
            fund = (fund - monthly) * 1.05 ** (1 / 12)
    assert found["annuity"] == pytest.approx(found["withdrawal"][0])


def test_under_imss_the_survivors_cover_is_bought_first():
    pension = priced(COUPLE, "imss", balance=1e6)
    found = pension.withdrawal()
    assert found["fund"][0] == pytest.approx(1e6 - pension.summary()["survivors_capital"])
    assert found["unit"][5] == pytest.approx(priced([("pensioner", "male", 70)], "imss").factor)
    assert found["withdrawal"][0] == pytest.approx(pension.pension)
    assert (np.diff(found["withdrawal"]) < 0).all()


@pytest.mark.parametrize("rules", ["chile", "imss"])
def test_any_family_has_a_finite_withdrawal_that_starts_at_the_annuity(rules):
    random = np.random.default_rng(5)
    for _ in range(25):
        ranges = [("pensioner", 20, 110), ("spouse", 20, 110), *[("child", 0, 24)] * 3, ("parent", 50, 110)]
        family = [(role, "male", int(random.integers(*ages))) for role, *ages in ranges if random.random() < 0.5]
        found = priced(family or COUPLE, rules, balance=1e6).withdrawal()
        assert all(np.isfinite(column).all() and (column >= 0).all() for column in found.values())
        assert found["withdrawal"][0] == pytest.approx(found["annuity"][0])


@pytest.mark.parametrize(
    ("family", "terms", "said"),
    [
        (COUPLE, {"rules": "imss"}, "not certified"),
        (COUPLE, {"rules": family_rules("imss", loading=0.02)}, "not certified"),
        (COUPLE, {"rules": "imss"}, "as a retirement pension"),
        (FOUR, {"rules": "imss"}, "No school dropout"),
        (COUPLE, {"kind": "disability"}, "healthy lives"),
        (COUPLE, {"pensioner_table": "EMSSAM-97"}, "pensioner_table is the other sex's"),
        (COUPLE[1:], {"pensioner_table": "EMSSAM-97"}, "was not used"),
        ([*COUPLE, ("child", "male", 3)], {}, "starts at 15"),
        ([*COUPLE, ("child", "male", 24)], {}, "count as 0 (rows: 3)"),
        ([*COUPLE, ("parent", "male", 88)], {}, "count as 0 (rows: 3)"),
        ([("pensioner", "male", 64.6)], {}, "nearest birthday"),
        (COUPLE, {"rules": family_rules("chile", minimum_pension=900), "balance": 1e4}, "below the minimum"),
    ],
)
def test_doubts_are_noted(family, terms, said):
    found = priced(family, **terms)
    assert any(said in note.en for note in found.notes)
    if "count as 0" in said:
        assert found.factors == pytest.approx([*priced().factors, 0])


def test_the_result_keeps_its_context_and_a_cell_announces_its_notes():
    found = priced(rules=family_rules("imss", loading=0.02))
    assert (found.context.source, found.context.method) == (EMSSA, ("family pension imss (loading)",))
    assert priced().notes == standard_table(EMSSA[0]).price_notes != ()
    assert len(found.plot().lines) == 2
    with collect_notes() as notes:
        f.FAMILY_ANNUITY(COUPLE, 0.035, "imss", *EMSSA)
    assert tuple(notes) == found.notes
