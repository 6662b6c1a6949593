"""Improvement by age and year."""

import numpy as np
import pandas as pd
import pytest

from tests.support.families import cmf_range, cmf_table
from tests.support.shared import shared_csv
from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.messages import collect_notes
from vitalicia.tables import generational_table, standard_table
from vitalicia.valuation import annuity

BASE = standard_table("EMSSAH-97")
YEARS = list(range(2018, 2026))
SCALE = pd.DataFrame(np.random.default_rng(3).uniform(-0.01, 0.04, (len(BASE.qx), 8)), BASE.ages, YEARS).rename_axis(
    "age"
)
BLOCK = [["age", *YEARS], *([age, *row] for age, row in zip(BASE.ages.tolist(), SCALE.values.tolist(), strict=True))]


def by_hand(age, year, base_year):
    q = BASE.qx[age - BASE.first_age]
    for later in range(base_year + 1, year + 1):
        q *= 1 - SCALE.loc[age, min(later, 2025)]
    for earlier in range(base_year, year, -1):
        q /= 1 - SCALE.loc[age, min(earlier, 2025)]
    return q


@pytest.mark.parametrize("base_year", [2017, 2020, 2025, 2030])
def test_each_year_has_its_factor_and_the_last_holds(base_year):
    table = generational_table(BASE, SCALE, base_year, "geometric")
    for year in (2017, 2020, 2025, 2026, 2060):
        expected = [by_hand(60 + k, year + k, base_year) for k in range(30)]
        assert table.of_life(60, year).qx[:30] == pytest.approx(expected, rel=1e-12)
    assert table.of_life(60, 2060).qx[-1] == 1
    assert table.context.improvement == f"geometric {base_year}, 2018–2025"


def test_the_function_its_output_and_a_frame_all_price_alike():
    alive = np.cumprod([1 - by_hand(age, 2022 + age - 65, 2020) for age in range(65, BASE.last_age)])
    expected = alive @ 1.03 ** -np.arange(1.0, len(alive) + 1)
    rows = f.GENERATIONAL_TABLE("EMSSAH-97", BLOCK, 2020, "geometric")
    assert rows[0][:4] == ["age", "qx", "base_year", "improvement_2018"]
    block = f.GENERATIONAL_TABLE("EMSSAH-97", BLOCK, 2020, "geometric", 2022, 2090)
    for table in (rows, block):
        assert f.ANNUITY_AX(table, 65, 0.03, year=2022) == pytest.approx(expected, rel=1e-12)
    assert annuity(pd.DataFrame(rows[1:], columns=rows[0]), 65, 0.03, year=2022) == pytest.approx(expected, rel=1e-12)


def test_an_exponential_scale_and_a_shock():
    table = generational_table(BASE, SCALE, 2020, "exponential").shocked(-0.2)
    expected = 0.8 * BASE.qx[50] * np.exp(-SCALE.loc[65, 2021:].sum() - 2 * SCALE.loc[65, 2025])
    assert table.of_life(65, 2027).qx[0] == pytest.approx(expected, rel=1e-12)


def test_years_beside_qx_are_never_dropped():
    rows = [["age", "qx", *YEARS], *([row[0], q, *row[1:]] for row, q in zip(BLOCK[1:], BASE.qx, strict=True))]
    with collect_notes() as notes:
        assert f.COHORT_TABLE(rows, 65, 2024)[1][1] == pytest.approx(by_hand(65, 2024, 2017))
    assert "qx as that of 2017" in notes[0].en
    with pytest.raises(InputError, match="year"):
        f.ANNUITY_AX(rows, 65, 0.03)
    with pytest.raises(InputError, match="base_year"):
        f.ANNUITY_AX([["age", "qx 2012", *YEARS], *rows[1:]], 65, 0.03, year=2024)


@pytest.mark.parametrize(
    ("scale", "base_year", "said"),
    [
        (BLOCK, 2010, "2011"),
        ([row[:3] + row[4:] for row in BLOCK], 2017, "2020"),
        ([BLOCK[0], *BLOCK[20:]], 2017, "34"),
        ([*BLOCK[:5], [19, 0.01, None, *[0.01] * 6], *BLOCK[6:]], 2017, "19"),
        ([BLOCK[0], *([row[0], *(100 * cell for cell in row[1:])] for row in BLOCK[1:])], 2017, "0.015"),
        ([row[1:] for row in BLOCK], 2017, "improvement"),
    ],
)
def test_a_faulty_scale_is_refused(scale, base_year, said):
    with pytest.raises(InputError, match=said):
        f.GENERATIONAL_TABLE("EMSSAH-97", scale, base_year, "geometric")


def test_no_year_before_the_scale_is_made_up():
    with pytest.raises(InputError, match="2017"):
        annuity(generational_table(BASE, SCALE, 2020, "geometric"), 65, 0.03, year=2016)


def test_chiles_published_rates():
    cases = shared_csv("reference/pensions/chile_cnu.csv").query("case == 'q'")
    assert len(cases) == 3
    for case in cases.itertuples():
        with collect_notes() as notes:
            found = f.COHORT_TABLE(cmf_table(case.tables), int(case.ages), case.year)[1][1]
        assert (found, notes) == (pytest.approx(case.published, abs=5e-9), [])
    rows = cmf_range("CB-H-2020")
    joined = f.GENERATIONAL_TABLE(
        [row[:2] for row in rows[2:]], [[row[0], *row[2:]] for row in rows], 2020, "geometric"
    )
    assert f.COHORT_TABLE(joined, 65, 2022)[1][1] == pytest.approx(0.00852603117, abs=5e-9)
