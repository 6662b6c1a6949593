"""Ordinary blocks that gave a wrong number, with the right one from the same data given properly."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.forecast.data import cut, grouped, hmd_counts, made_up, rates, values
from tests.support.cells import frame
from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.forecast import expectancy_interval, forecast_mortality, lee_carter, li_lee, us_rates
from vitalicia.forecast.life import closed_expectancies
from vitalicia.formulas.results import block_rows
from vitalicia.messages import collect_notes


def says(result, words):
    return any(words in note.en for note in result.notes)


def spain(ages=(0, 130)):
    return hmd_counts("ESP", "female", ages, (1975, 2019))


def life_tables(mx, column):
    """A block of one column of each year's life table."""
    tables = [frame(f.LIFE_TABLE(year.tolist(), "mx", mx.ages.cells()))[column] for year in mx.values.T]
    return block_rows(replace(mx, values=np.column_stack(tables)), column)


@pytest.mark.parametrize("column", ["qx", "px", "lx"])
def test_an_abridged_block_is_read_as_its_corner_says(column):
    mx = rates(*(grouped(block, [0, 1, *range(5, 100, 5)]) for block in spain()))
    right, found = (
        f.MORTALITY_FORECAST(block, None, 1, "lc", "ex") for block in (block_rows(mx), life_tables(mx, column))
    )
    assert found[1][1] == pytest.approx(right[1][1], abs=0.15)
    assert found[1][1] == pytest.approx(86.5, abs=0.3)


READERS = {
    "forecast": lambda *blocks: values(f.MORTALITY_FORECAST(*blocks, 3)),
    "lee_carter": lambda *blocks: values(f.LEE_CARTER_FORECAST(*blocks, 3)),
    "fit": lambda *blocks: values(f.MORTALITY_FIT(*blocks, "cbd", "fitted")),
    "comparison": lambda *blocks: f.COMPARE_FORECASTS(*blocks, 3, "lc")[1][2:7],
    "improvement": lambda *blocks: values(f.IMPROVEMENT_FACTORS(*blocks)),
    "paths": lambda *blocks: values(f.MORTALITY_SIMULATE(*blocks, 3, "lc", 65, "mx", 5)),
    "graduation": lambda *blocks: values(f.GRADUATE(*blocks, None, "poisson", 100)),
    "li_lee": lambda first, second: values(f.LI_LEE_FORECAST(first * 2, second * 2, 3)),
}


@pytest.mark.parametrize("name", READERS)
def test_rates_beside_an_exposure_block_stand_for_their_deaths(name):
    deaths, exposure = made_up(range(2000, 2015), range(60, 80), seed=1)
    mx, people = rates(deaths, exposure), block_rows(exposure, "exposure")
    right = READERS[name](block_rows(deaths, "deaths"), people)
    for corner, given in (("mx", mx), ("qx", replace(mx, values=mx.values / (1 + mx.values / 2)))):
        assert_allclose(READERS[name](block_rows(given, corner), people), right, rtol=1e-5)
    for first, second, cure in (
        (block_rows(deaths, "mx"), people, "type “deaths”"),
        (people, block_rows(mx, "mx"), "Swap"),
    ):
        with pytest.raises(InputError, match=cure):
            READERS[name](first, second)


def test_a_block_of_something_else_is_refused():
    deaths = made_up(seed=1)[0]
    for corner, cure in (
        ("ex", "Select deaths, mx or qx"),
        ("defunciones", "exposure is missing"),
        ("qx", "between 0"),
    ):
        with pytest.raises(InputError, match=cure):
            f.MORTALITY_FORECAST(block_rows(deaths, corner), None, 5)


def test_a_block_that_stops_at_89_has_the_whole_ones_life_expectancy():
    whole, short = (lee_carter(*spain((50, last)), 30) for last in (105, 89))
    assert_allclose(short.ex.values[15], whole.ex.values[15], rtol=0.02)
    assert_allclose(expectancy_interval(short, row=15), expectancy_interval(whole, row=15), rtol=0.025)
    assert says(short, "stop at age 89") and not says(whole, "stop at")
    past = [closed_expectancies(one.history.mx, one.ages, "female")[15] for one in (short, whole)]
    assert_allclose(*past, rtol=0.02)


def test_a_bare_last_age_that_holds_everybody_older_stays_open():
    labelled = [grouped(block, list(range(50, 86))) for block in spain((50, 130))]
    bare = [replace(block, ages=cut(spain()[0], (50, 85)).ages) for block in labelled]
    assert_allclose(lee_carter(*bare, 5).ex.values, lee_carter(*labelled, 5).ex.values)


def test_working_ages_give_rates_but_no_life_expectancy():
    blocks = [block_rows(cut(us_rates("male"), (25, 64)), "mx"), None, 5, "lc"]
    assert values(f.MORTALITY_FORECAST(*blocks, "qx")).max() < 0.02
    assert f.MORTALITY_FORECAST(*blocks, "expectancy")[1] == [2008, None, None, None]
    for call in (lambda: f.MORTALITY_FORECAST(*blocks, "ex"), lambda: f.MORTALITY_SIMULATE(*blocks, 0, "ex", 10)):
        with pytest.raises(InputError, match="up to 84"):
            call()
    assert forecast_mortality(cut(us_rates("male"), (25, 64)), None, 5, "lc").to_frame().ex.isna().all()


@pytest.mark.parametrize("share", [0.01, 0.003])
@pytest.mark.parametrize("model", ["svd", "lee_miller", "lc", "li_lee"])
def test_zero_rates_do_not_bias_lee_carter(model, share):
    deaths, exposure = hmd_counts("PRT", "female", (0, 100), (1990, 2019))
    died = replace(deaths, values=1.0 * np.random.default_rng(1).poisson(share * deaths.values))
    few = replace(exposure, values=share * exposure.values)
    right = lee_carter(deaths, exposure, 30).ex.values[0]
    for first, second in ((died, few), (rates(died, few), None)):
        if model == "li_lee":
            found = li_lee({"a": first, "b": first}, second and {"a": second, "b": second}, 30).forecasts["a"]
        else:
            found = forecast_mortality(first, second, 30, model)
        assert found.ex.values[0, 0] == pytest.approx(85.2, abs=0.5)
        assert found.ex.values[0, -1] == pytest.approx(right[-1], abs=1.5)
        assert says(found, "rates are zero")


@pytest.mark.parametrize("method", ["deaths", "lee_miller"])
def test_a_year_that_no_kt_matches_takes_the_nearest(method):
    deaths, exposure = hmd_counts("DNK", "male", (50, 95), (1950, 1989))
    found = lee_carter(deaths, exposure, 10, method)
    assert says(found, "the nearest was taken") and found.fit.converged
    assert found.ex.values[0, 0] == pytest.approx(lee_carter(deaths, exposure, 10).ex.values[0, 0], abs=0.5)
    if method == "deaths":
        fit, died = found.fit, deaths.values.sum(axis=0)
        grid = np.exp(fit.ax[:, None] + fit.bx * np.linspace(-30, 30, 6001)).T @ exposure.values
        ours = np.abs((fit.fitted().values * exposure.values).sum(axis=0) - died)
        assert (ours <= np.abs(grid - died).min(axis=0) + 1e-6).all()


def test_centenarians_do_not_stop_a_national_forecast():
    whole, under_100 = (lee_carter(*hmd_counts("ESP", "male", (0, last), (1950, 1989)), 50) for last in (130, 99))
    assert says(whole, "From age 100") and len(whole.ages) == 111
    assert_allclose(whole.mx.values[:100], under_100.mx.values, rtol=1e-9)


def test_the_robust_model_starts_from_the_latest_rates_and_names_what_it_drops():
    deaths, exposure = hmd_counts("PRT", "male", (0, 95), (1960, 2009))
    found = forecast_mortality(deaths, exposure, 5, "hu_robust")
    assert found.fit.ordinary[-5:].all() and says(found, "2008, 2009")
    observed = closed_expectancies(rates(deaths, exposure).values, deaths.ages, "total")[0, -1]
    assert found.ex.values[0, 0] == pytest.approx(observed + 0.25, abs=0.3)
    deaths.values[20:45, 20] *= 3
    assert says(forecast_mortality(deaths, exposure, 5, "hu_robust", series="random_walk"), "unused: 1980")


def test_smoothed_probabilities_below_zero_are_named_and_price_nothing():
    qx = [row[1] for row in f.STANDARD_TABLE("EMSSAH-97")[1:]]
    qx[:40] = [q / 50 for q in qx[:40]]
    with collect_notes() as notes:
        smoothed = np.ravel(f.WH_SMOOTH(qx, None, 1e4))
    assert f"no set of probabilities: {(smoothed < 0).sum()} values" in notes[0].en
    with pytest.raises(InputError):
        f.ANNUITY_AX([[15 + row, q] for row, q in enumerate(smoothed.tolist())], 65, 0.035)
