import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.forecast.accuracy import score
from tests.forecast.data import cut, grouped, hmd, hmd_counts, made_up, mexico, only, peer_counts, rates
from vitalicia.data.surface import Surface
from vitalicia.forecast import fit_mortality, forecast_mortality
from vitalicia.forecast.scatter import log_rates
from vitalicia.forecast.structure import IRREGULAR_KEPT, PASSING_KEPT
from vitalicia.forecast.us_rates import us_rates


@pytest.mark.parametrize(
    ("population", "counts"),
    [
        ("iberia", True),
        ("iberia", False),
        ("england_wales", True),
        ("england_wales", False),
        ("united_kingdom", False),
        ("united_states", False),
    ],
)
def test_it_beats_lee_carter_and_its_intervals_hold(population, counts):
    error, coverage = score(population, counts=counts)
    assert error <= 0.68
    assert 0.80 <= coverage <= 0.98


def test_it_also_does_so_when_fitted_to_all_ages():
    error, coverage = score("iberia", ages=(0, 100))
    assert error <= 0.68
    assert 0.80 <= coverage <= 0.98


@pytest.mark.parametrize(
    "data",
    [
        lambda: hmd_counts("PRT", "male"),
        lambda: hmd_counts("ESP", "female", years=(1908, 2019)),
        lambda: (hmd("GBR.Mx", "male"), None),
        lambda: (us_rates("female"), None),
    ],
)
def test_a_century_ahead_is_plausible_and_smooth(data):
    forecast = forecast_mortality(*data(), 100)
    logs, e0 = np.log(forecast.mx.values), forecast.ex.values[0]
    assert (np.diff(logs[35:101], axis=0) > 0).all()
    # Early on, real single cohorts such as that of 1919 still stand out.
    assert np.abs(np.diff(logs[25:101, 50:], 2, axis=0)).max() < 0.04
    assert np.abs(np.diff(logs[25:101, 50:], 2, axis=1)).max() < 0.04
    assert (np.diff(e0) > 0).all()
    assert 5 < e0[-1] - e0[0] < 18
    assert forecast.mx.values.max() < 1.5


def test_a_steady_trend_is_recovered_through_noise_and_zeros():
    deaths, exposure = made_up(ages=range(30, 80), people=2000, seed=4)
    truth = rates(*made_up(range(2020, 2030), range(30, 80))).values
    assert (deaths.values == 0).sum() > 30
    assert np.abs(np.log(forecast_mortality(deaths, exposure, 10).mx.values / truth)).mean() < 0.05


def test_age_groups_start_from_their_own_rates():
    counts = [grouped(part, [0, 1, *range(5, 90, 5)]) for part in peer_counts()]
    forecast = forecast_mortality(*(cut(part, years=(0, 2010)) for part in counts), 1)
    assert_allclose(forecast.mx.values[:, 0], rates(*counts).values[:, -1], rtol=0.16)
    assert forecast.mx.values[-1, 0] == pytest.approx(rates(*counts).values[-1, -1], rel=0.05)


def test_rounded_ages_are_not_carried_forward():
    deaths, exposure = made_up(seed=2, people=1e6)
    heaped = Surface(deaths.ages, deaths.years, deaths.values * np.where(deaths.ages.start % 5, 0.95, 1.2)[:, None])
    assert (np.diff(forecast_mortality(heaped, exposure, 5).mx.values, axis=0) > 0).all()


def test_uneven_years_give_improvement_per_calendar_year():
    counts = [
        only(part, [1941, 1961, 1971, 1981, 1995, 2003, 2011]) for part in made_up(range(1941, 2012), range(30, 70))
    ]
    assert_allclose(fit_mortality(*counts, "auto").series()["improvement"][1], 0.02, atol=0.002)


def test_mexicos_covid_years_are_not_extrapolated():
    kept, left_out = (forecast_mortality(*mexico("male"), 10, exclude=years) for years in ((), (2020, 2021)))
    assert_allclose(kept.mx.values, left_out.mx.values)
    assert any("temporary and does not carry it forward" in note.en for note in kept.notes)
    permanent = forecast_mortality(*mexico("male"), 10, jump_off="observed")
    assert permanent.ex.values[0, 0] < kept.ex.values[0, 0] - 4


def test_the_filter_and_smoother_equal_one_big_regression():
    counts = [only(part, [2000, 2001, 2002, 2005, 2006]) for part in made_up(ages=range(60, 66), people=5000, seed=1)]
    counts[0].values[2, 1] = np.nan
    fit = fit_mortality(*counts, "auto")
    structure, model, data = fit.structure, fit.structure.state_model(), log_rates(fit.calm)
    level, passing, long_run, irregular, cohort = structure.parts()
    move, read = np.eye(len(model.mean)), np.zeros((6, len(model.mean)))
    move[level, passing], move[level, long_run] = structure.passing, structure.long_run
    move[passing] *= PASSING_KEPT
    move[irregular] *= IRREGULAR_KEPT
    move[cohort, cohort] = structure.cohort_ageing()
    read[:, level] = read[:, irregular] = read[:, cohort] = np.eye(6)
    powers, spreads = [np.linalg.matrix_power(move, year) for year in range(7)], [model.covariance]
    for _ in range(6):
        spreads.append(move @ spreads[-1] @ move.T + model.disturbance)

    def between(s, t):
        return powers[s - t] @ spreads[t] if s >= t else between(t, s).T

    times, seen = fit.calm.years - 2000, data.weights.T.ravel() > 0
    signal = np.block([[read @ between(s, t) @ read.T + (s == t) * model.shock for t in times] for s in times])
    signal, prior = signal[seen][:, seen], np.concatenate([read @ powers[t] @ model.mean for t in times])[seen]
    inverse = np.linalg.inv(signal + np.diag(1 / data.weights.T.ravel()[seen]))
    pull = inverse @ (data.values.T.ravel()[seen] - prior)
    last = powers[6] @ model.mean + np.hstack([between(6, t) @ read.T for t in times])[:, seen] @ pull
    fitted, parameters = fit.predictor(), fit.parameters
    assert_allclose(fit.latest.mean, last, atol=1e-8)
    assert_allclose(fitted.T.ravel()[seen], prior + signal @ pull, atol=1e-8)
    assert parameters == pytest.approx(np.trace(signal @ inverse))
