"""The functions on life tables, against printed tables and Makeham's law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from tests.outside.known import AGES, QX, A, B, C, alive, annuity, force, insurance, printed, survival, table
from tests.support.cells import frame
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010

PORTUGAL = printed("portugal_2020_2022_ine")
STARTS = [0, 1, *range(5, 105, 5)]
PRICES = annuity, insurance


def test_survival_px_and_death_qx_are_makehams():
    assert f.SURVIVAL_PX(table(), 65, 10) == pytest.approx(survival(65, 10))
    assert f.DEATH_QX(table(), 40, 5, 20) == pytest.approx(survival(40, 20) - survival(40, 25))
    assert f.SURVIVAL_PX(table(), 65, 0.25) == pytest.approx(1 - 0.25 * (1 - survival(65, 1)))


def test_mortality_force_is_makehams():
    for age in (40, 65, 90):
        assert f.MORTALITY_FORCE(table(), age) == pytest.approx(force(age), rel=3e-3)


def test_life_expectancy_is_the_integral_of_survival():
    assert f.LIFE_EXPECTANCY(table(), 65) == pytest.approx(quad(lambda t: survival(65, t), 0, 60)[0], abs=1e-3)
    assert f.LIFE_EXPECTANCY(table(), 65, True) == pytest.approx(survival(65, np.arange(1, 56)).sum())


@pytest.mark.parametrize(("sex", "e0"), [("male", 71.91), ("female", 77.52), ("total", 74.72)])
def test_qx_table_repeats_aparicios_thesis(sex, e0):
    """K. S. Aparicio González, Propuesta de actualización de tabla de mortalidad (UAEMéx)."""
    assert frame(f.QX_TABLE(*mexico_2010(sex)[1:], None, "vba")).ex[0] == pytest.approx(e0, abs=0.005)


def test_life_table_repeats_chiles():
    chile = printed("chile_2070_lee_miller")
    assert_allclose(frame(f.LIFE_TABLE(chile.mx.tolist(), "mx")).ex[:90], chile.ex[:90], atol=0.01)


def test_abridge_table_and_survivorship_ratios_repeat_portugals_columns():
    abridged = frame(f.ABRIDGE_TABLE(PORTUGAL, STARTS[:-2]))
    assert_allclose(abridged.lx, PORTUGAL.lx[STARTS[:-2]], atol=1)
    assert_allclose(abridged.ex, PORTUGAL.ex[STARTS[:-2]], atol=0.01)
    lived = np.add.reduceat(PORTUGAL.Lx.to_numpy(), range(0, 100, 5))[:-1]
    ratios = frame(f.SURVIVORSHIP_RATIOS(PORTUGAL)).ratio
    assert_allclose(ratios[:19], lived / np.append(500_000, lived[:-1]), atol=3e-4)


def test_expectancy_interval_has_the_scatter_of_simulated_deaths():
    deaths, people = (column / 20 for column in mexico_2010("female")[1:])
    mx = np.random.default_rng(1).poisson(deaths, (20_000, 101)) / people
    lx = np.cumprod(np.column_stack([np.ones(20_000), np.exp(-mx[:, :-1])]), axis=1)
    e0 = (lx[:, 1:] + lx[:, :-1]).sum(axis=1) / 2 + lx[:, -1] / mx[:, -1]
    found = frame(f.EXPECTANCY_INTERVAL(deaths, people)).iloc[0]
    assert found.se == pytest.approx(e0.std(), rel=0.02)
    assert (found.lower, found.upper) == pytest.approx(np.quantile(e0, [0.025, 0.975]), abs=0.02)


def test_close_table_continues_kannistos_curve():
    odds = 2e-5 * np.exp(0.105 * (AGES + 0.5))
    mx = odds / (1 + odds)
    qx = mx / (1 + mx / 2)
    closed = frame(f.CLOSE_TABLE(table(qx)[:72], "kannisto", 91, 120))
    assert_allclose(closed.qx[:-1], qx[:-1], rtol=1e-6)


def test_law_table_is_makehams():
    found = frame(f.LAW_TABLE("makeham", [B, np.log(C), A], 20))
    assert_allclose(found.lx, 100_000 * survival(20, AGES - 20), rtol=1e-6, atol=1e-9)


def test_standard_table_and_standard_tables_repeat_the_soas_table_2696():
    rates = dict(f.STANDARD_TABLE("EMSSAH-97"))
    assert [rates[age] for age in (15, 65, 90, 110)] == [0.00043, 0.01713, 0.18247, 1]
    listed = frame(f.STANDARD_TABLES("Mexico")).set_index("name").loc["EMSSAH-97"]
    assert listed[["soa_id", "sex", "first_age", "last_age"]].tolist() == [2696, "male", 15, 110]


@pytest.mark.parametrize(("convention", "yearly"), [("geometric", 0.98), ("exponential", np.exp(-0.02))])
def test_generational_table_and_cohort_table_improve_year_by_year(convention, yearly):
    period = frame(f.GENERATIONAL_TABLE(table(), 0.02, 2000, convention, 2030))
    assert_allclose(period.qx[:100], QX[:100] * yearly**30)
    cohort = frame(f.COHORT_TABLE(f.GENERATIONAL_TABLE(table(), 0.02, 2000, convention), 65, 2030))
    assert_allclose(cohort.qx[:55], QX[45:100] * yearly ** np.arange(30, 85))


def test_adjust_table_follows_its_formula():
    rates = dict(f.ADJUST_TABLE(table(), 0.6, 0.004, -2, 0.05))
    assert rates[70] == pytest.approx((1 - survival(68, 1)) * (0.6 + 0.004 * 70) * 1.05)


def test_select_table_gives_the_direct_sum():
    select = QX.copy()
    select[45:47] *= [0.6, 0.8]
    found = f.ANNUITY_AX(f.SELECT_TABLE(table(), [0.6, 0.8]), 65, 0.04)
    assert found == pytest.approx(annuity(alive(65, select), 0.04))


def test_selection_factor_repeats_azuajes():
    data = printed("venezuela_2015_insurer_vs_population")
    own, population = (data[["age", column]].to_numpy() for column in ("insurer_qx", "population_qx"))
    assert dict(f.SELECTION_FACTOR(own, population))["factor"] == pytest.approx(0.1405, abs=5e-5)


def test_compare_tables_gives_the_direct_sums():
    lighter = np.append(0.8 * QX[:-1], 1)
    found, ours, theirs = frame(f.COMPARE_TABLES(table(lighter), table(), 0.04, [65])), alive(65, lighter), alive(65)
    expected = [0.8, ours.sum() - theirs.sum(), *(value(ours, 0.04) / value(theirs, 0.04) for value in PRICES)]
    assert_allclose(found[["qx_ratio", "ex_difference", "annuity_ratio", "insurance_ratio"]].iloc[0], expected)
