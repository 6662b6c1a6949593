"""Prices and own experience, against printed examples, direct sums on Makeham's law, and statsmodels."""

from datetime import date, timedelta

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from tests.outside.known import AGES, QX, alive, annuity, block, insurance, printed, survival, table
from tests.support.cells import frame
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010

PORTUGAL = printed("portugal_2020_2022_ine")
WOMEN = np.append(0.7 * QX[:-1], 1)
HE, SHE = alive(65), alive(62, WOMEN)


def test_annuity_ax_net_premium_and_pension_plan_on_portugals_table():
    """Triveño's examples; the last two are direct sums on that table, since the printed figures have slips."""
    assert 1000 * f.ANNUITY_AX(PORTUGAL, 60, 0.06, due=True) == pytest.approx(12_689.84, abs=0.005)
    assert f.NET_PREMIUM(PORTUGAL, 35, 0.06, 100_000) == pytest.approx(534.16, abs=0.005)
    assert f.PENSION_PLAN(PORTUGAL, 25, 60, 0.03, 650, 0.01, 0.01) == pytest.approx(2608.06, abs=0.005)


def test_renta_vitalicia_on_aparicios_table():
    women = f.QX_TABLE(*mexico_2010("female")[1:], None, "vba")
    assert f.RENTA_VITALICIA(women, 65, 0.0796, 96_000) == pytest.approx(819_839.85, rel=1e-5)


def test_pension_income_with_a_spouse_is_the_balance_over_the_direct_sum():
    found = f.PENSION_INCOME(table(), 65, 0.04, 1e6, spouse_share=0.6, spouse_age=62, spouse_table=table(WOMEN))
    assert found == pytest.approx(1e6 / annuity(HE + 0.6 * SHE * (1 - HE), 0.04))


def test_insurance_ax_yearly_and_monthly():
    assert f.INSURANCE_AX(table(), 65, 0.05) == pytest.approx(insurance(HE, 0.05))
    monthly = 0.05 / (12 * (1.05 ** (1 / 12) - 1)) * insurance(HE, 0.05)
    assert f.INSURANCE_AX(table(), 65, 0.05, frequency=12) == pytest.approx(monthly)


@pytest.mark.parametrize(("status", "chances"), [("joint", HE * SHE), ("last", HE + SHE - HE * SHE)])
def test_joint_annuity_and_joint_insurance_are_direct_sums(status, chances):
    lives = table(), 65, table(WOMEN), 62, 0.05, status
    assert f.JOINT_ANNUITY(*lives) == pytest.approx(annuity(chances, 0.05))
    assert f.JOINT_INSURANCE(*lives) == pytest.approx(insurance(chances, 0.05))


def test_net_reserve_of_whole_life_is_one_less_a_ratio_of_annuities():
    expected = 1 - (1 + annuity(alive(60), 0.05)) / (1 + annuity(alive(40), 0.05))
    assert f.NET_RESERVE(table(), 40, 0.05, 20) == pytest.approx(expected)


def test_commutation_columns_give_the_direct_sums():
    row = frame(f.COMMUTATION(table(), 0.05)).set_index("age").loc[65]
    assert row.Dx == pytest.approx(100_000 * survival(20, 45) / 1.05**65)
    assert (row.Nx / row.Dx, row.Mx / row.Dx) == pytest.approx((1 + annuity(HE, 0.05), insurance(HE, 0.05)))


def test_yield_curve_compounds_forward_rates():
    spots = frame(f.YIELD_CURVE([1, 5, 10], [0.02, 0.03, 0.05], "forward")).spot
    assert_allclose((1 + spots) ** [1, 5, 10], np.cumprod([1.02, 1.03**4, 1.05**5]))


def test_saving_needed_builds_the_target_year_by_year():
    first, balance = f.SAVING_NEEDED(1e6, 35, 65, 0.04, 20_000, 0.02), 20_000
    for year in range(30):
        balance = (balance + first * 1.02**year) * 1.04
    assert balance == pytest.approx(1e6)


def test_portfolio_value_is_the_sum_of_its_annuities():
    policies = [["sex", "age", "amount"], ["male", 65, 1000], ["female", 62, 3000]]
    found = dict(f.PORTFOLIO_VALUE(policies, table(), 0.04, table(WOMEN)))
    assert found["reserve"] == pytest.approx(annuity(1000 * HE + 3000 * SHE, 0.04))


def test_portfolio_risk_has_the_variance_of_independent_lives_and_the_shock():
    found = dict(f.PORTFOLIO_RISK([["age", "amount", "count"], [65, 1, 400]], table(), 0.04, scenarios=20_000, seed=1))
    one_life = np.sqrt(insurance(HE, 1.04**2 - 1) - insurance(HE, 0.04) ** 2) * 1.04 / 0.04
    assert found["sd_process"] == pytest.approx(20 * one_life, rel=0.02)
    assert found["runoff_var"] == pytest.approx(stats.norm.ppf(0.995) * 20 * one_life, rel=0.05)
    shocked = alive(65, np.append(0.8 * QX[:-1], 1))
    assert found["shock"] == pytest.approx(400 * annuity(shocked - HE, 0.04), rel=1e-5)


def test_longevity_cost_is_the_diagonal_less_the_column():
    rates = np.outer(QX, 0.985 ** np.arange(101))
    rates[-1] = 1
    diagonal = np.append(np.diag(rates, -45)[:1].repeat(45), np.diag(rates, -45))
    found = frame(f.LONGEVITY_COST(block(rates, AGES, range(2025, 2126), "qx"), [65], 0.04, 2025)).iloc[0]
    assert (found.static, found.dynamic) == pytest.approx((annuity(HE, 0.04), annuity(alive(65, diagonal), 0.04)))


@pytest.fixture(scope="module")
def lives():
    """Records of people born on 1 January, with their exact ages at entry and exit, and whether they died."""

    def age(day, born):
        start = date(day.year, 1, 1)
        return day.year - born + (day - start) / (date(day.year + 1, 1, 1) - start)

    random, rows, spans = np.random.default_rng(5), [["birth_date", "entry_date", "exit_date", "died"]], []
    for _ in range(600):
        born, entry = int(random.integers(1930, 1945)), date(2010, 1, 2) + timedelta(int(random.integers(1000)))
        death, end = entry + timedelta(1 + int(random.exponential(7000))), date(2019, 7, 1)
        rows.append([f"{born}-01-01", str(entry), str(min(death, end)), int(death < end)])
        spans.append((age(entry, born), age(min(death, end), born), death < end))
    return rows, *np.transpose(spans)


def test_policy_exposure_is_the_time_lived_at_each_age(lives):
    rows, entry, leaving, died = lives
    found = frame(f.POLICY_EXPOSURE(rows))
    ages = found.age.to_numpy(float)[:, None]
    assert_allclose(
        found.exposure, (np.clip(leaving - ages, 0, 1) - np.clip(entry - ages, 0, 1)).sum(axis=1), rtol=1e-9
    )
    assert_allclose(found.deaths, (np.floor(leaving) == ages) @ died)


def test_kaplan_meier_is_statsmodels(lives):
    rows, entry, leaving, died = lives
    peer, found = sm.SurvfuncRight(leaving, died, entry=entry), frame(f.KAPLAN_MEIER(rows)).set_index("age")
    last = np.searchsorted(peer.surv_times, 81) - 1
    assert (found.survival[80], found.se[80]) == pytest.approx(
        (peer.surv_prob[last], peer.surv_prob_se[last]), rel=1e-9
    )


def test_actual_expected_has_the_exact_poisson_interval():
    experience = [["age", "deaths", "exposure"], *([age, age - 55, 2000] for age in range(60, 80))]
    actual, expected = sum(range(5, 25)), -2000 * np.log(survival(60, 20))
    found = frame(f.ACTUAL_EXPECTED(experience, table())).iloc[-1]
    limits = stats.chi2.ppf([0.025, 0.975], [2 * actual, 2 * actual + 2]) / 2
    assert [found.ratio, found.lower, found.upper] == pytest.approx(np.array([actual, *limits]) / expected)
    assert found.credibility == pytest.approx(np.sqrt(actual / 1082))
