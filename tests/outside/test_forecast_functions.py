"""The forecasts, against statsmodels, Lee and Carter's steps written out, and a printed projection."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from tests.outside.known import block, body, printed
from tests.support.cells import frame
from vitalicia import formulas as f

AGES, YEARS = np.arange(55, 90), np.arange(1968, 2008)
MX = body(f.US_MORTALITY_RATES("male"))[AGES][:, -40:]
PEOPLE = np.outer(2e5 * np.exp(-0.06 * (AGES - 55)), np.ones(40))
DEATHS = np.random.default_rng(3).poisson(MX * PEOPLE).astype(float)
RATES, COUNTS = block(MX, AGES, YEARS, "mx"), (block(DEATHS, AGES, YEARS), block(PEOPLE, AGES, YEARS))
SPAIN = [1970, 1975, 1980, 1985, 1990, 1996], [75.06, 76.21, 78.61, 79.69, 80.49, 81.88], 29, 30, 86


def walk(series, horizon):
    """The mean and deviation of a random walk whose drift is estimated."""
    steps, ahead = np.diff(series), np.arange(1, horizon + 1)
    return series[-1] + ahead * steps.mean(), steps.std(ddof=1) * np.sqrt(ahead + ahead**2 / len(steps))


def lee_carter(mx, horizon):
    """The mean and deviation of future log rates."""
    ax = np.log(mx).mean(axis=1, keepdims=True)
    left, values, right = np.linalg.svd(np.log(mx) - ax)
    mean, deviation = walk(values[0] * right[0], horizon)
    return ax + np.outer(left[:, 0], mean), np.outer(np.abs(left[:, 0]), deviation)


def cbd():
    """A binomial regression on age for each year."""
    line, lives = sm.add_constant(AGES - AGES.mean()), PEOPLE + DEATHS / 2
    outcomes = np.stack([DEATHS, lives - DEATHS], axis=2).swapaxes(0, 1)
    return line, [sm.GLM(year, line, sm.families.Binomial()).fit(tol=1e-12) for year in outcomes]


def test_us_mortality_rates_repeat_the_soas_tables_1501_and_1502():
    for sex, qx in (("male", 0.016723), ("female", 0.010698)):
        assert body(f.US_MORTALITY_RATES(sex))[65, -1] == pytest.approx(qx / (1 - qx / 2))


def test_lee_carter_forecast_follows_the_paper():
    mean, deviation = lee_carter(MX, 20)
    assert_allclose(body(f.LEE_CARTER_FORECAST(RATES, None, 20, "svd")), np.exp(mean))
    upper = body(f.LEE_CARTER_FORECAST(RATES, None, 20, "svd", "upper"))
    assert_allclose(upper, np.exp(mean + stats.norm.ppf(0.975) * deviation))


def test_mortality_fit_and_mortality_forecast_of_cbd_are_yearly_binomial_regressions():
    line, fits = cbd()
    assert dict(f.MORTALITY_FIT(*COUNTS, "cbd"))["deviance"] == pytest.approx(sum(fit.deviance for fit in fits))
    indexes = [walk(series, 15)[0] for series in np.transpose([fit.params for fit in fits])]
    assert_allclose(body(f.MORTALITY_FORECAST(*COUNTS, 15, "cbd", "qx")), 1 / (1 + np.exp(-line @ indexes)), rtol=1e-6)


def test_mortality_bootstrap_finds_the_regressions_standard_errors():
    found = frame(f.MORTALITY_BOOTSTRAP(*COUNTS, "cbd", 100, 1))
    ratios = (
        found.se[found.parameter.str.startswith("kt")].to_numpy(float)
        / np.transpose([fit.bse for fit in cbd()[1]]).ravel()
    )
    # Poisson redraws scatter a little more than binomial ones: by about q/2.
    assert ratios.mean() == pytest.approx(1.02, abs=0.03)


def test_mortality_simulate_has_the_random_walks_mean_and_deviation():
    paths = np.log(body(f.MORTALITY_SIMULATE(RATES, None, 20, "svd", 65, "mx", 5000, 1)))
    mean, deviation = (figures[10] for figures in lee_carter(MX, 20))
    assert np.abs((paths.mean(axis=0) - mean) / deviation).max() < 3.5 / np.sqrt(5000)
    assert_allclose(paths.std(axis=0), deviation, rtol=0.035)


def test_compare_forecasts_scores_the_years_held_out():
    errors = lee_carter(MX[:, :-10], 10)[0] - np.log(MX[:, -10:])
    found = frame(f.COMPARE_FORECASTS(RATES, None, 10, "svd")).iloc[0]
    expected = np.sqrt(np.mean(errors**2)), np.abs(errors).mean(), np.abs(np.expm1(errors)).mean()
    assert (found.rmse, found.mae, found.mape) == pytest.approx(expected)


def test_li_lee_forecast_keeps_proportional_populations_on_their_common_walk():
    kt = np.cumsum(np.random.default_rng(2).normal(-1, 0.5, 40))
    bx = np.linspace(0.02, 0.008, 35)
    men = MX[:, :1] * np.exp(np.outer(bx, kt))
    both = [*block(men, AGES, YEARS, "men"), *block(0.6 * men, AGES, YEARS, "women")]
    expected = 0.6 * MX[:, :1] * np.exp(np.outer(bx, walk(kt, 20)[0]))
    assert_allclose(body(f.LI_LEE_FORECAST(both, None, 20, "women")), expected, rtol=1e-6)


def test_improvement_factors_are_scipys_regression():
    found, line = frame(f.IMPROVEMENT_FACTORS(RATES)).iloc[10], stats.linregress(YEARS, np.log(MX / (1 + MX / 2))[10])
    assert (found["lambda"], found.se) == pytest.approx((-line.slope, line.stderr))


def test_series_forecast_is_statsmodels_arima():
    series = 100 * np.log(MX[10])
    peer = sm.tsa.ARIMA(series, order=(1, 1, 0), trend="t").fit().forecast(10)
    assert_allclose(frame(f.SERIES_FORECAST(series, 10, "arima(1,1,0)"))["mean"], peer, atol=0.01)


def test_genova_expectancy_and_genova_forecast_repeat_de_vicentes_spanish_women():
    e0 = dict(f.GENOVA_EXPECTANCY(*SPAIN))
    assert [e0[year] for year in (2001, 2011, 2021, 2025)] == pytest.approx([82.63, 83.75, 84.51, 84.73], abs=0.006)
    women = printed("spain_model_tables_per_1000").query("sex == 'female'")
    models = [["age", 82.5, 85], *(women[["age", "level26_mx", "level27_mx"]] / [1, 1e3, 1e3]).to_numpy().tolist()]
    found = body(f.GENOVA_FORECAST(*SPAIN, (women.observed_1996_mx / 1e3).tolist(), models))
    assert_allclose(1e3 * found[:, -1], women.projected_2025_mx, rtol=2e-3)
