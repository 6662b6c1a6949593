"""The graduations, against statsmodels, SciPy and dense linear algebra."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats
from statsmodels.tsa.filters.hp_filter import hpfilter

from tests.support.cells import frame
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010

AGES = np.arange(40, 90)
DEATHS, PEOPLE = (column[AGES] / 100 for column in mexico_2010("male")[1:])


def regression(degree, rows=slice(None)):
    """Poisson deaths whose log rate is a polynomial in the middle of the year of age."""
    powers = np.vander(AGES[rows] + 0.5, degree + 1, increasing=True)
    return sm.GLM(DEATHS[rows], powers, sm.families.Poisson(), exposure=PEOPLE[rows]).fit(tol=1e-12)


def test_wh_smooth_is_the_hodrick_prescott_filter():
    assert_allclose(np.ravel(f.WH_SMOOTH(DEATHS / PEOPLE, None, 50)), hpfilter(DEATHS / PEOPLE, 50)[1])


def test_graduate_maximises_the_penalised_likelihood():
    differences = np.diff(np.eye(50), 2, axis=0)
    penalty = 300 * differences.T @ differences
    best = optimize.root(lambda t: DEATHS - PEOPLE * np.exp(t) - penalty @ t, np.log(DEATHS / PEOPLE), tol=1e-12).x
    error = np.sqrt(np.diag(np.linalg.inv(np.diag(PEOPLE * np.exp(best)) + penalty)))
    found = frame(f.GRADUATE(DEATHS, PEOPLE, AGES, "poisson", 300))
    assert_allclose([found.mx, found.upper], np.exp([best, best + stats.norm.ppf(0.975) * error]), rtol=1e-6)


def test_graduated_table_recovers_a_known_curve_from_groups():
    age = np.arange(0, 130, 0.01) + 0.005
    mu = 0.15 * np.exp(-12 * age) + 0.0004 + 0.00003 * np.exp(0.097 * age)
    lx = np.exp(0.005 * mu - 0.01 * np.cumsum(mu))
    starts = np.array([0, 1, *range(5, 100, 5)])
    deaths, people = (1e3 * np.add.reduceat(column, 100 * starts) for column in (lx * mu, lx))
    found = frame(f.GRADUATED_TABLE(deaths, people, starts))
    assert found.ex[0] == pytest.approx(lx.sum() / 100, abs=0.02)
    assert_allclose(found.mx[30:90], mu[3050:9050:100], rtol=0.01)


def test_fit_law_gompertz_is_a_poisson_regression():
    peer, found = regression(1), dict(f.FIT_LAW(DEATHS, PEOPLE, AGES, "gompertz", "summary"))
    assert (found["B"], found["deviance"]) == pytest.approx((peer.params[1], peer.deviance), rel=1e-5)
    assert_allclose(frame(f.FIT_LAW(DEATHS, PEOPLE, AGES, "gompertz")).mx, peer.mu / PEOPLE, rtol=1e-5)


def test_fit_piecewise_is_a_poisson_regression_in_each_range():
    expected = np.append(regression(2, slice(25)).mu, regression(2, slice(25, 50)).mu) / PEOPLE
    assert_allclose(frame(f.FIT_PIECEWISE(DEATHS, PEOPLE, AGES, [65], 2)).mx, expected, rtol=1e-6)


def test_graduation_tests_are_scipys():
    expected = regression(1).mu
    found = frame(f.GRADUATION_TESTS(DEATHS, PEOPLE, expected / PEOPLE, AGES, 2)).set_index("test")
    chi_square, above = stats.chisquare(DEATHS, expected, ddof=1), int((expected < DEATHS).sum())
    assert found.loc["chi_square", ["statistic", "p_value"]].tolist() == pytest.approx(list(chi_square), rel=1e-6)
    assert found.loc["signs", ["statistic", "p_value"]].tolist() == pytest.approx(
        [above, stats.binomtest(above, 50).pvalue]
    )


def test_compare_graduations_has_the_regressions_deviances():
    found = frame(f.COMPARE_GRADUATIONS(DEATHS, PEOPLE, AGES, "constant_force, gompertz"))
    assert found.method.tolist() == ["gompertz", "constant_force"]
    assert_allclose([found.edf, found.deviance], [[2, 1], [regression(1).deviance, regression(0).deviance]], rtol=1e-5)
