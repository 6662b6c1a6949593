import tracemalloc
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.forecast.data import hmd_counts, made_up, peer_counts, rates
from vitalicia import InputError
from vitalicia.forecast import (
    bootstrap,
    bootstrap_parameters,
    forecast_mortality,
    resampling,
    simulate,
    simulate_chunks,
)


@cache
def forecast(model):
    return forecast_mortality(*peer_counts(ages=(60, 79)), 12, model, clip=3 * (model in ("apc", "m7")))


@pytest.mark.parametrize("model", ["lc", "auto", "cbd", "apc", "m7"])
def test_paths_fall_within_the_intervals_as_often_as_they_should(model):
    paths = simulate(forecast(model), 4000, 1, noise=True)
    lower, upper = (limit.values for limit in forecast(model).interval(0.8))
    for share in ((paths < lower).mean(axis=0), (paths > upper).mean(axis=0)):
        assert_allclose(share, 0.1, atol=0.022)


def test_the_series_for_one_index_gives_the_exponential_to_the_last_digits(monkeypatch):
    made = forecast_mortality(*made_up(seed=1), 40, "lc")
    by_series = simulate(made, 100, 3)
    monkeypatch.setattr("vitalicia.forecast.simulation._FEWEST_SERIES_AGES", 1000)
    assert 0 < np.abs(by_series / simulate(made, 100, 3) - 1).max() < 1e-14


def test_trend_and_drift_errors_have_the_random_walks_variances():
    made, ahead = forecast("lc"), np.arange(1, 13)
    step = made.fit.bx[0, 0] * np.diff(made.fit.kt[0]).std(ddof=1)
    trend, drift = (np.log(simulate(made, 20_000, trend=on, parameter=not on)[:, 0]) for on in (True, False))
    assert_allclose(trend.std(axis=0), step * np.sqrt(ahead), rtol=0.02)
    assert_allclose(drift.std(axis=0), step * ahead / np.sqrt(50), rtol=0.02)
    assert np.corrcoef(trend[:, 2], trend[:, 11])[0, 1] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("model", ["lc", "auto", "apc"])
def test_sources_switch_off_one_by_one(model):
    made = forecast(model)
    both, trend, parameter, neither = (
        np.log(simulate(made, 7, 3, trend=t, parameter=p) / made.mx.values) for t, p in ((1, 1), (1, 0), (0, 1), (0, 0))
    )
    assert_allclose(both, trend + parameter, atol=1e-12)
    assert_allclose(neither, 0, atol=1e-12)


@pytest.mark.parametrize("model", ["lc", "auto", "m7"])
@pytest.mark.parametrize("count", [0, 3])
def test_a_seed_gives_the_same_paths_however_the_work_is_divided(model, count):
    made = forecast(model)
    options = {"replicates": bootstrap(made, count, 5) if count else ()}
    whole = simulate(made, 130, 5, **options)
    assert_array_equal(np.concatenate(list(simulate_chunks(made, 130, 5, chunk=37, **options))), whole)
    assert_array_equal(next(simulate_chunks(made, 20, 5, first=95, **options)), whole[95:115])
    assert_allclose(next(simulate_chunks(made, 130, 5, rows=slice(4, 6), **options)), whole[:, 4:6], rtol=1e-12)
    assert not np.array_equal(simulate(made, 130, 6, **options), whole)


def test_threads_and_extrapolated_ages_change_no_path():
    made = forecast_mortality(*hmd_counts("PRT", "male", years=(1950, 2019)), 40, "svd")
    whole = simulate(made, 1000, 2)
    assert whole.shape == (1000, 111, 40)
    assert_array_equal(np.concatenate(list(simulate_chunks(made, 1000, 2, rows=slice(108, 109)))), whole[:, 108:109])


def test_replicates_can_be_made_apart():
    together, apart = bootstrap(forecast("lc"), 4, 9), bootstrap(forecast("lc"), 2, 9, first=2)
    assert_array_equal([one.mx.values for one in together[2:]], [one.mx.values for one in apart])


def test_replicates_hold_no_more_memory_than_their_limit_assumes():
    made = forecast_mortality(*made_up(seed=1), 30)
    with pytest.raises(InputError, match="over 1 GB") as refusal:
        bootstrap(forecast_mortality(*made_up(seed=1), 200), 5000)
    assert "Use up to" in str(refusal.value)
    bootstrap(made, 1)
    tracemalloc.start()
    try:
        replicates = bootstrap(made, 3)
        assert tracemalloc.get_traced_memory()[0] < 3 * 1.5 * resampling._bytes(made)
    finally:
        tracemalloc.stop()
    assert_allclose(replicates[0].fit.fitted().values, made.repeat(replicates[0].history).fit.fitted().values)


def test_bootstrap_errors_are_those_of_the_information_matrix():
    found = bootstrap_parameters(*made_up(range(2000, 2005), people=1e4, seed=1), "cbd", 1500)
    design, weights = found.fit.bx, found.fit.family.score(found.fit.predictor())[1]
    expected = np.array([np.sqrt(np.linalg.inv(design.T * w @ design).diagonal()) for w in weights.T])
    table = found.to_frame()
    for name, errors in zip(("kt1", "kt2"), expected.T, strict=True):
        assert_allclose(table.se[table.parameter == name], errors, rtol=0.08)
    assert ((table.lower <= table.value) & (table.value <= table.upper)).all()


def test_what_cannot_be_simulated_is_refused_at_once():
    with pytest.raises(InputError, match="paths"):
        simulate(forecast("lc"), 10**6)
    with pytest.raises(InputError, match="needs deaths and exposure"):
        bootstrap(forecast_mortality(rates(*made_up()), None, 5, "svd"), 5)


@pytest.mark.parametrize("model", ["lc", "auto", "m7"])
def test_single_precision_gives_the_same_paths_in_half_the_memory(model):
    single, double = (simulate(forecast(model), 60, 1, dtype=dtype) for dtype in (np.float32, float))
    assert single.nbytes * 2 == double.nbytes
    assert_allclose(single, double, rtol=2e-6)
