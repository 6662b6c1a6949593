"""Portfolios of families."""

import numpy as np
import pandas as pd
import pytest

from tests.support.families import EMSSA
from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.messages import Ambiguity, collect_notes
from vitalicia.tables import generational_table, standard_table
from vitalicia.valuation import family_pension, family_rules, read_families, read_portfolio, value_families, yield_curve

HEADER = ["id", "role", "sex", "age", "amount", "kind"]
GOOD = [["A", "pensioner", "male", 65, 1200, None], ["A", "spouse", "female", 62, None, None]]
OWN = {"retirement": ("GRM-95", "GRF-95"), "disability": ("GKM-95", "GKF-95"), "survivors": (None, None)}


def valued(rows, rules="chile", header=HEADER, insist=True, **terms):
    return value_families(
        read_families(pd.DataFrame(rows, columns=header), insist=insist), 0.03, rules, *EMSSA, **terms
    )


def random_families(count):
    random = np.random.default_rng(11)
    ranges = [("pensioner", 30, 99), ("spouse", 20, 99), *[("child", 0, 23)] * 4, *[("parent", 50, 99)] * 2]
    for _ in range(count):
        people = [one for one in ranges if random.random() < 0.5] or ranges[:1]
        family = [(role, str(random.choice(["male", "female"])), random.uniform(*ages)) for role, *ages in people]
        kind = str(random.choice(["retirement", "disability"])) if people[0][0] == "pensioner" else "survivors"
        yield family, kind, random.uniform(5e4, 2e5)


@pytest.mark.parametrize(
    "rules",
    ["chile", family_rules("imss", {18: 0.3}, minimum_pension=9000, final_payments=3, indexation=1.01, loading=0.02)],
)
def test_each_family_has_the_value_that_it_has_alone_in_any_order_of_rows(rules):
    families, curve = list(random_families(60)), yield_curve([1, 120], [0.02, 0.04])
    tables = [generational_table(name, 0.01, 2000, "geometric") for name in EMSSA]
    rows = [
        [number, *person, amount, kind] for number, (family, kind, amount) in enumerate(families) for person in family
    ]
    rows = [rows[at] for at in np.random.default_rng(2).permutation(len(rows))]
    book = read_families(pd.DataFrame(rows, columns=HEADER))
    found = value_families(book, curve, rules, *tables, 2026, *OWN["retirement"], *OWN["disability"])
    reserves = dict(zip(book.ids, found.reserves, strict=True))
    for number, (family, kind, amount) in enumerate(families):
        own = OWN[kind][family[0][1] == "female"]
        alone = family_pension(family, curve, rules, *tables, own, 2026, kind, amount / 12)
        assert reserves[number] == pytest.approx(alone.capital / (1 + alone.rules.loading), rel=1e-12)
    assert found.cash_flows()["present_value"].sum() == pytest.approx(found.reserve)
    assert not any("other sex" in note.en for note in found.notes)


@pytest.mark.parametrize(
    ("rows", "row", "said"),
    [
        ([["pensioner", "male", 65, 9, None], ["pensioner", "female", 60, 9, None]], 5, "second pensioner"),
        ([["pensioner", "male", 65, 9, None], ["child", "female", 60, None, None]], 5, "right ends at 24"),
        ([["pensioner", "male", 65, 9, None], ["aunt", "female", 60, None, None]], 5, "aunt"),
        ([["pensioner", "male", 65, 9, None], ["spouse", None, 60, None, None]], 5, "sex: the value is missing"),
        ([["pensioner", "male", 65, 9, None], ["spouse", "female", 60, 5, None]], 5, "different values"),
        ([["pensioner", "male", 65, 9, None], ["spouse", "female", 120, 0, None]], 5, "outside the table"),
        ([["pensioner", "male", 65, None, None], ["spouse", "female", 60, None, None]], 4, "pension is missing"),
        ([["pensioner", "male", 65, 9, "survivors"]], 4, "has no pensioner"),
        ([["pensioner", "male", 65, 9, "early"]], 4, "use retirement"),
        ([["child", "male", 25, 9, None]], 4, "has a right"),
    ],
)
def test_a_bad_row_leaves_its_whole_family_out_and_is_named(rows, row, said):
    found = valued([*GOOD, *(["B", *cells] for cells in rows), [None] * 6])
    assert found.reserve == pytest.approx(valued(GOOD).reserve)
    assert (found.rejections()["row"], found.rejections()["id"]) == ([row], ["B"])
    assert said in found.by_policy()["problem"][1]
    assert "NOT in the reserve" in found.notes[0].en
    assert (found.summary()["policies"], found.summary()["lives"], found.summary()["yearly_amount"]) == (1, 2, 1200)


def test_what_would_spoil_the_whole_reserve_stops_it():
    with pytest.raises(InputError, match="row 3: the policy number is missing"):
        valued([GOOD[0], [None, *GOOD[1][1:]]])
    with pytest.raises(InputError, match="missing: role"):
        valued(GOOD, header=["id", "name", *HEADER[2:]])
    with pytest.raises(InputError, match="growth: a family's pension"):
        valued([[*row, 0.04] for row in GOOD], header=[*HEADER, "growth"])
    with pytest.raises(Ambiguity, match="families"):
        valued([*GOOD, *([at, "pensioner", None, 65, 9, None] for at in range(9))], insist=False)


def test_families_are_never_valued_row_by_row_in_silence():
    with pytest.raises(InputError, match="Give their rules"):
        read_portfolio(pd.DataFrame(GOOD, columns=HEADER))
    each = read_portfolio(pd.DataFrame([[*row[:4], 100, None] for row in GOOD], columns=HEADER))
    assert "annuity of its own" in each.notes[0].en


def test_the_function_takes_a_spanish_list_with_dates_and_gives_every_output():
    header = ["Póliza", "Parentesco", "Sexo", "Fecha de nacimiento", "Pensión mensual", "Tipo de pensión"]
    rows = [header, [7, "Titular", "H", "1970-03-01", 100, "Invalidez"], ["7", "Hija", "M", "2005-09-01", None, None]]
    family = [("pensioner", "male", 55), ("child", "female", 20)]
    expected = family_pension(family, 0.03, "imss", *EMSSA, "GKM-95", kind="disability", pension=100)

    def output(name, **more):
        return f.PORTFOLIO_VALUE(rows, EMSSA[0], 0.03, EMSSA[1], None, name, "2025-12-31", "imss", **more)

    with collect_notes() as notes:
        assert output("policies", disabled_table="GKM-95")[1][1] == pytest.approx(expected.capital)
        assert output("cash_flows", disabled_table="GKM-95")[1][1] == pytest.approx(
            1200 * expected.payments[:, 0].sum()
        )
        assert output("rejected", disabled_table="GKM-95") == [["row", "id", "problem"]]
    assert "not certified" in notes[0].en
    with collect_notes():
        assert "healthy lives" in dict(output("summary"))["note_1"]
    with pytest.raises(InputError, match="rules"):
        f.PORTFOLIO_VALUE(rows, EMSSA[0], 0.03, disabled_table="GKM-95")


def test_the_shock_and_the_context():
    found, lighter = valued(GOOD), [standard_table(name).shocked(-0.2) for name in EMSSA]
    dearer = family_pension([row[1:4] for row in GOOD], 0.03, "chile", *lighter, pension=100)
    assert found.shock == pytest.approx(dearer.capital - found.reserve)
    assert (found.context.source, len(found.plot().lines)) == (EMSSA, 2)
    assert [note.en.split(":")[0] for note in found.notes] == ["EMSSA-97 is a superseded table"]
