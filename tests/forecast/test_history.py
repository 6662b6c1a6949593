"""Real data: shocks, gaps, zeros, groups and short series, and what is refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.forecast.data import cut, hmd_counts, made_up, mexico, peer_counts, rates
from vitalicia import InputError
from vitalicia.data.surface import Surface
from vitalicia.forecast import fit_mortality, forecast_mortality, lee_carter
from vitalicia.forecast.history import history_of
from vitalicia.forecast.methods import MODELS
from vitalicia.forecast.shocks import shock_years


def says(result, words):
    return any(words in note.en for note in result.notes)


def shocks(deaths, exposure):
    history = history_of(deaths, exposure)
    return shock_years(history.years, history.mx, history.exposure)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_mexicos_covid_years_look_like_a_shock(sex):
    assert shocks(*mexico(sex)) == shocks(rates(*mexico(sex)), None) == [2020, 2021]
    assert says(lee_carter(*mexico(sex), 5), "2020, 2021 is far above the trend")


@pytest.mark.parametrize("country", ["PRT", "ESP"])
def test_ordinary_years_do_not(country):
    assert not any(shocks(*hmd_counts(country, "total", years=(1950, last))) for last in range(1980, 2020, 3))


@pytest.mark.parametrize("model", ["auto", "lc", "lee_miller", "apc"])
def test_leaving_out_the_last_years_is_forecasting_across_them(model):
    left_out = forecast_mortality(*mexico("female"), 8, model, exclude=(2020, 2021))
    shorter = forecast_mortality(*(cut(part, years=(0, 2019)) for part in mexico("female")), 10, model)
    assert left_out.years[0] == 2022
    assert not says(left_out, "shock")
    for ours, theirs in zip(left_out.interval(), shorter.interval(), strict=True):
        assert_allclose(ours.values, theirs.values[:, 2:], rtol=1e-7)


def test_a_short_series_is_warned_of():
    assert says(lee_carter(*made_up(range(2000, 2029)), 5), "only 29 years")
    assert not lee_carter(*made_up(range(2000, 2030), range(50, 100)), 5).notes


@pytest.mark.parametrize("model", ["lc", "apc", "plat"])
def test_blank_cells_carry_no_weight(model):
    deaths, exposure = made_up()
    deaths.values[-3:, :10] = np.nan
    exposure.values[5, 20] = 0
    forecast = forecast_mortality(deaths, exposure, 10, model)
    assert says(forecast, "do not count as zero: 31")
    assert_allclose(forecast.mx.values, rates(*made_up(range(2020, 2030))).values, rtol=1e-5)


@pytest.mark.parametrize("model", ["lc", "svd", "deaths", "lee_miller", "apc"])
def test_empty_oldest_ages_continue_the_curve(model):
    forecast = forecast_mortality(*hmd_counts("PRT", "male", years=(1950, 2019)), 20, model)
    fitted = len(forecast.history.ages)
    assert (len(forecast.ages), says(forecast, f"From age {fitted} ")) == (111, True)
    assert (np.diff(forecast.mx.values[fitted - 1 :], axis=0) >= 0).all()
    without = forecast_mortality(*hmd_counts("PRT", "male", (0, 99), (1950, 2019)), 20, model)
    assert forecast.ex.values[0, -1] == pytest.approx(without.ex.values[0, -1], abs=0.15)


@pytest.mark.parametrize("model", ["lc", "svd", "apc"])
def test_an_age_with_no_deaths_lies_between_its_neighbours(model):
    deaths, exposure = made_up()
    deaths.values[7] = 0
    forecast = forecast_mortality(deaths, exposure, 10, model)
    assert says(forecast, "57")
    assert_allclose(forecast.mx.values, rates(*made_up(range(2020, 2030))).values, rtol=1e-5)


def test_a_fit_with_no_maximum_says_so_and_gives_no_forecast():
    deaths, exposure = made_up(people=1e3)
    deaths.values[-1, 4:] = 0
    deaths.values[-1, :4] = [500, 1e-3, 1e-6, 1e-9]
    deaths = Surface(deaths.ages[:10], deaths.years, deaths.values[-10:])
    exposure = Surface(deaths.ages, deaths.years, exposure.values[-10:])
    assert not fit_mortality(deaths, exposure, "lc").converged
    with pytest.raises(InputError, match="did not converge"):
        lee_carter(deaths, exposure, 5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d, e: (e, d), "not swapped"),
        (lambda d, e: (d, None), "give the exposure"),
        (lambda d, e: (d, cut(e, years=(0, 2010))), "only one has 2011"),
        (lambda d, e: (d, cut(e, (55, 89))), "only one has 50"),
        (lambda d, e: (Surface(d.ages, d.years, -d.values), e), "age 50 in 1980"),
        (lambda d, e: (cut(d, years=(0, 1981)), cut(e, years=(0, 1981))), "at least 3"),
    ],
)
def test_bad_blocks_are_named(change, words):
    with pytest.raises(InputError, match=words):
        forecast_mortality(*change(*made_up()), 5)


@pytest.mark.parametrize("method", ["poisson", "deaths", "bms"])
def test_methods_that_need_counts_say_so(method):
    with pytest.raises(InputError, match="needs deaths and exposure"):
        lee_carter(rates(*peer_counts()), None, 5, method)


@settings(max_examples=150, deadline=None)
@given(
    model=st.sampled_from([model for model in MODELS.synonyms if model != "rh_full"]),
    years=st.sets(st.integers(1990, 2005), min_size=3, max_size=9),
    first=st.sampled_from([0, 60, 100]),
    ages=st.integers(1, 9),
    people=st.sampled_from([30, 1e3, 1e7]),
    blank=st.sampled_from([0, 0.3]),
    counts=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_data_give_a_valid_forecast_or_a_clear_error(model, years, first, ages, people, blank, counts, seed):
    deaths, exposure = made_up(sorted(years), range(first, first + ages), people, seed=seed)
    deaths.values[np.random.default_rng(seed).random(deaths.values.shape) < blank] = np.nan
    try:
        forecast = forecast_mortality(*((deaths, exposure) if counts else (rates(deaths, exposure), None)), 30, model)
    except InputError:
        return
    lower, upper = (limit.values for limit in forecast.interval())
    assert ((lower > 0) & (lower <= forecast.mx.values) & (forecast.mx.values <= upper) & (upper < np.inf)).all()
    assert ((forecast.qx.values > 0) & (forecast.qx.values <= 1)).all()
    assert np.isfinite(forecast.ex.values).all() if forecast.has_expectancy else first < 100
    assert np.isfinite([value for value in forecast.summary().values() if not isinstance(value, str)]).all()
