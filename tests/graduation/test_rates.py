import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.graduation.data import GROUPS, england, grouped, heaped, hmd, known_population, log_error
from tests.support.cells import frame
from vitalicia import InputError
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.split import split_groups
from vitalicia.formulas import ANNUITY_AX, GRADUATE, QX_TABLE
from vitalicia.graduation import graduate
from vitalicia.tables import life_table, life_table_from_counts


def said(result):
    return " ".join(map(str, result.notes))


@pytest.mark.parametrize("method", ["auto", "spline"])
@pytest.mark.parametrize("sex", ["male", "female", "total"])
@pytest.mark.parametrize("ages", [[*range(100), "100+"], list(range(101)), None], ids=["labels", "numbers", "omitted"])
def test_mexico_loses_its_heaping_and_keeps_childhood_and_deaths(sex, ages, method):
    _, deaths, people = mexico_2010(sex)
    table = frame(GRADUATE(deaths.tolist(), people.tolist(), ages, method))
    assert list(table) == ["age", "mx", "qx", "lower", "upper"]
    assert (np.diff(table.mx[30:91]) > 0).all()
    assert_allclose(table.mx[:21], (deaths / people)[:21], rtol=0.2)
    assert table.mx @ people == pytest.approx(deaths.sum())
    assert table.iloc[-1].tolist()[:3] == ["100+", pytest.approx(deaths[-1] / people[-1]), 1]


@pytest.mark.parametrize("last", [70, 80, 90, 95, 99])
def test_a_heaped_last_age_is_not_taken_for_an_open_group(last):
    _, deaths, people = mexico_2010("female")
    result = graduate(deaths[: last + 1], people[: last + 1])
    assert not result.ages.is_open
    assert result.qx[-1] == pytest.approx(result.mx[-1] / (1 + result.mx[-1] / 2))


@pytest.mark.parametrize("last", [75, 85, 95, 100])
def test_an_unlabelled_open_group_is_found_and_reported(last):
    _, deaths, people = mexico_2010("male")
    assert f"open group {last}+" in said(graduate(grouped(deaths, range(last + 1)), grouped(people, range(last + 1))))


@pytest.mark.parametrize("size", [2e6, 6e7])
@pytest.mark.parametrize("share", [0.1, 0.3])
def test_heaping_on_a_known_curve_is_removed_and_the_bands_hold(size, share):
    truth, people = known_population(size)
    counts = np.random.default_rng(3).poisson(heaped(truth * people, share / 4)), heaped(people, share)
    result = graduate(*counts)
    assert (np.diff(result.mx[35:91]) > 0).all()
    assert log_error(result.mx[25:95], truth[25:95]) < min(
        0.04, log_error(graduate(*counts, None, "poisson").mx[25:95], truth[25:95]) / 2
    )
    assert np.mean((result.lower < truth) & (truth < result.upper)) > 0.85
    assert "round their age" in said(result)


@pytest.mark.parametrize("size", [5e5, 3e7])
def test_poisson_data_are_not_over_smoothed(size):
    truth, people = known_population(size)
    errors, covered = [], []
    for seed in range(30):
        deaths = np.random.default_rng(seed).poisson(truth * people)
        result, plain = graduate(deaths, people), graduate(deaths, people, None, "poisson")
        errors.append([log_error(result.mx, truth), log_error(plain.mx, truth)])
        covered.append((result.lower < truth) & (truth < result.upper))
    assert np.mean(errors, axis=0)[0] < np.mean(errors, axis=0)[1]
    assert 0.9 < np.mean(covered) < 0.995


def test_a_town_keeps_the_dip_of_childhood():
    truth, people = known_population(5e4)
    fits = [graduate(np.random.default_rng(seed).poisson(truth * people), people) for seed in range(30)]
    assert np.mean([(fit.lower < truth) & (truth < fit.upper) for fit in fits]) > 0.83


def test_clean_adult_data_stay_near_plain_reml():
    for deaths, exposure in (england(), england(1981), hmd("ESP", 2019, "Female"), hmd("PRT", 2019, "Male")):
        counts = deaths[40:100], exposure[40:100], range(40, 100)
        assert log_error(graduate(*counts).mx, graduate(*counts, "poisson").mx) < 0.02


def test_a_real_hump_survives():
    deaths, exposure = hmd("ESP", 1938, "Male")
    mx, crude = graduate(deaths[:100], exposure[:100]).mx, deaths[:100] / exposure[:100]
    assert mx[20:25].mean() > 1.3 * mx[35:40].mean()
    assert log_error(mx[:60], crude[:60]) < 0.12


def test_the_reported_smoothing_reproduces_the_fit():
    ages, deaths, people = mexico_2010("male")
    chosen = graduate(deaths, people, ages)
    assert_allclose(graduate(deaths, people, ages, "auto", chosen.statistics["smoothing"]).mx, chosen.mx, rtol=1e-7)


def test_plain_poisson_warns_of_overdispersion():
    ages, deaths, people = mexico_2010("male")
    assert "too narrow" in said(graduate(deaths, people, ages, "poisson"))


@pytest.mark.parametrize("starts", [GROUPS, list(range(0, 90, 5)), [0, 1, *range(5, 70, 10), 75]])
def test_groups_give_back_the_single_ages_behind_them(starts):
    truth, people = known_population(5e6)
    result = graduate(grouped(truth * people, starts), grouped(people, starts), starts)
    assert result.ages.cells() == [*range(starts[-1]), f"{starts[-1]}+"]
    assert log_error(result.mx[25:-1], truth[25 : starts[-1]]) < 0.03
    assert result.mx[0] == pytest.approx(truth[0], rel=0.15)
    assert_allclose(result.qx, life_table(result.mx, "mx", result.ages).qx)


def test_the_composite_link_minimises_its_objective():
    from scipy.optimize import minimize

    starts, deaths, people = (
        ["60-64", "65-69", "70-74", "75-79"],
        np.array([90, 160, 170, 260]),
        np.array([9, 8, 6, 4]) * 1e3,
    )
    single = split_groups(people, starts).values

    def loss(logs):
        expected = (single * np.exp(logs)).reshape(4, 5).sum(axis=1)
        return 2 * np.sum(deaths * np.log(deaths / expected) - deaths + expected) + 300 * np.sum(np.diff(logs, 2) ** 2)

    best = minimize(loss, np.linspace(-4.5, -2.5, 20), method="BFGS", jac="3-point").x
    result = graduate(deaths, people, starts, "poisson", 300)
    assert_allclose(np.log(result.mx), best, atol=1e-5)
    slopes = np.repeat(np.eye(4), 5, axis=1) * single * result.mx
    information, steps = slopes.T @ (slopes / result.expected[:, None]), np.diff(np.eye(20), 2, axis=0)
    covariance = np.linalg.inv(information + 300 * steps.T @ steps)
    assert_allclose(result.error**2, np.diag(covariance))
    assert result.edf == pytest.approx(np.trace(covariance @ information))


def test_the_output_is_a_table_for_an_annuity():
    truth, people = known_population(5e6)
    counts = grouped(truth * people).tolist(), grouped(people).tolist(), GROUPS
    assert ANNUITY_AX(GRADUATE(*counts), 65, 0.04) == pytest.approx(ANNUITY_AX(QX_TABLE(*counts), 65, 0.04), rel=0.005)


@given(st.integers(0, 999), st.floats(4.5, 8), st.booleans())
def test_any_population_gives_a_valid_table_near_the_crude_expectancy(seed, power, in_groups):
    truth, people = known_population(10**power)
    starts = GROUPS if in_groups else list(range(86))
    counts = grouped(np.random.default_rng(seed).poisson(truth * people), starts), grouped(people, starts)
    ages = [*starts[:-1], "85+"]
    result = graduate(*counts, ages)
    assert ((result.lower > 0) & (result.lower < result.mx) & (result.mx < result.upper) & (result.qx <= 1)).all()
    # The second term is about a fifth of the crude figure's standard error.
    assert life_table(result.mx, "mx", result.ages).ex[0] == pytest.approx(
        life_table_from_counts(*counts, ages).ex[0], abs=0.03 + 30 / 10 ** (power / 2)
    )


@pytest.mark.parametrize("method", ["auto", "poisson", "gaussian", "spline"])
def test_gaps_are_filled_and_reported(method):
    ages = np.arange(50, 90)
    truth, exposure = 2e-5 * np.exp(0.1 * ages), np.full(40, 1e4)
    deaths = truth * exposure
    deaths[5], exposure[9], exposure[-1] = np.nan, 0, 0
    result = graduate(deaths, exposure, ages, method)
    assert_allclose(result.mx, truth, rtol=1e-5)
    assert "age 55, 59, 89" in said(result)
    assert "deaths are not used" in said(result)


@pytest.mark.parametrize("method", ["spline", "poisson"])
def test_monotone_rates_never_fall_and_leave_the_young_alone(method):
    deaths, exposure = (counts[:100] for counts in hmd("ESP", 1938, "Male"))
    free, bound = graduate(deaths, exposure, None, method), graduate(deaths, exposure, None, method, monotone_from=25)
    assert (np.diff(free.mx[25:]) < 0).any()
    assert (np.diff(bound.mx[25:]) >= 0).all()
    assert_allclose(bound.mx[:10], free.mx[:10], rtol=0.05)


def test_monotone_with_next_to_no_smoothing_pools_adjacent_violators():
    result = graduate([10, 30, 20, 40, 35, 60], [1e3] * 6, range(60, 66), "poisson", 1e-6, monotone_from=60)
    assert_allclose(result.mx, [0.01, 0.025, 0.025, 0.0375, 0.0375, 0.06], rtol=1e-5)


def test_extrapolating_upwards_replaces_the_open_group():
    truth, people = known_population(5e6)
    result = graduate(grouped(truth * people), grouped(people), GROUPS, extend_up=10)
    assert result.ages.cells() == list(range(95))
    assert_allclose(result.mx[85:], truth[85:95], rtol=0.15)


def test_residuals_leave_missing_cells_blank():
    rows = GRADUATE([5, 9, None, 11, 20], [100] * 5, range(70, 75), "poisson", None, None, "residuos")
    table = frame(rows)
    assert rows[3][rows[0].index("deviation")] is None
    assert table.expected.sum() == pytest.approx(45)
    assert table.deviation[0] == pytest.approx((5 - table.expected[0]) / np.sqrt(table.expected[0]))


def test_zeros_from_blank_cells_in_calc_mean_omitted():
    _, deaths, people = mexico_2010("male")
    assert GRADUATE(deaths, people, None, None, 0, 0, None, 0, 0, 0, 0, 0) == GRADUATE(deaths, people)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": 100}, "ill-conditioned"),
        ({"smoothing": 1e25}, "ill-conditioned"),
        ({"smoothing": -1}, "smoothing"),
        ({"smoothing": "best"}, "smoothing.*reml"),
        ({"order": [2, 3]}, "order: there are 2"),
        ({"level": 95}, "level"),
        ({"extend_down": 1}, "between ages 0"),
        ({"monotone_from": 120}, "monotone_from"),
        ({"method": "makeham", "extend_up": 5}, "extend_up"),
        ({"deaths": [0] * 101}, "no deaths"),
        ({"deaths": [0] * 99 + [1, 1], "ages": range(101)}, "at least 3 ages"),
        ({"deaths": [1] * 50 + [-1] * 51}, "age 50"),
    ],
)
def test_bad_input_is_refused_with_the_reason(options, words):
    _, deaths, people = mexico_2010("male")
    with pytest.raises(InputError, match=words):
        GRADUATE(**{"deaths": deaths, "exposure": people, **options})
