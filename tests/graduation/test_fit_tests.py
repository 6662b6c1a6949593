import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.graduation.data import GROUPS, grouped, heaped, known_population
from tests.support.cells import frame
from vitalicia import InputError, use_language
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.formulas import COMPARE_GRADUATIONS, GRADUATE, GRADUATION_TESTS
from vitalicia.graduation import assess, assess_heaped, assess_rates, compare_graduations, fit_law, graduate

AGES = np.arange(40, 90)
TRUTH, EXPOSURE = 3e-5 * np.exp(0.095 * AGES), np.full(50, 5e4)


def sample(seed):
    return np.random.default_rng(seed).poisson(TRUTH * EXPOSURE)


def test_statistics_agree_with_scipy_and_with_counting():
    from scipy import stats

    z = np.array([1.2, 0.4, -0.3, -1.5, -0.2, 2.4, 0.7, -0.9, 0.1, 0.6])
    deaths = 100 + 10 * z
    tests = assess_rates(deaths, [1e4] * 10, [0.01] * 10, range(60, 70), parameters=2)
    assert tests["chi_square"].p_value == pytest.approx(stats.chi2.sf(z @ z, 8))
    bins = 10 * np.diff(stats.norm.cdf([-np.inf, -1, 0, 1, np.inf]))
    assert tests["standardised_deviations"].p_value == pytest.approx(stats.chisquare([1, 3, 4, 2], bins).pvalue)
    assert tests["signs"].p_value == pytest.approx(stats.binomtest(6, 10).pvalue)
    runs = [1 + np.sum(np.diff(places) > 1) for places in itertools.combinations(range(10), 6)]
    assert (tests["runs"].statistic, tests["runs"].p_value) == (3, pytest.approx(np.mean(np.array(runs) <= 3)))
    assert tests["cumulative_deviations"].p_value == pytest.approx(2 * stats.norm.sf(25 / 1000**0.5))
    assert tests["serial_correlation"].statistic == pytest.approx(stats.pearsonr(z[1:], z[:-1])[0])
    gap = np.abs(np.cumsum(deaths) / 1025 - np.arange(1, 11) / 10).max()
    assert tests["kolmogorov_smirnov"].p_value == pytest.approx(stats.kstwobign.sf(gap * 1025**0.5))
    assert tests["smoothness"].statistic == 0


def test_true_rates_are_seldom_rejected():
    outcomes = [
        [test.passed for test in assess_rates(sample(seed), EXPOSURE, TRUTH, AGES).tests] for seed in range(300)
    ]
    assert np.mean(outcomes, axis=0).min() > 0.91


@pytest.mark.parametrize(
    ("factor", "failing"),
    [
        (1.08, ["chi_square", "standardised_deviations", "signs", "cumulative_deviations"]),
        (np.exp(0.006 * (AGES - 75)), ["runs", "serial_correlation", "kolmogorov_smirnov"]),
        (1 + 0.01 * (-1) ** AGES, ["smoothness"]),
    ],
    ids=["level", "slope", "wobble"],
)
def test_each_fault_fails_its_tests_in_plain_words(factor, failing):
    tests = assess_rates(sample(1), EXPOSURE, TRUTH * factor, AGES)
    for name in failing:
        assert tests[name].passed is False
        assert (tests[name].verdict.en[:5], tests[name].verdict.es[:5]) == ("Fails", "Falla")


def test_heaping_is_told_from_a_wrong_curve():
    ages, deaths, people = mexico_2010("male")
    tests = assess(graduate(deaths, people, ages))
    assert [tests[name].passed for name in ("chi_square", "runs", "cumulative_deviations", "smoothness")] == [
        False,
        True,
        None,
        True,
    ]
    assert "noise in the data" in str(tests.notes[-1])
    assert assess(graduate(deaths, people, ages, "poisson"))["smoothness"].passed is False


def test_sparse_ages_are_pooled_and_too_few_give_no_verdict():
    tests = assess_rates([1, 0, 3, 2, 4, 1], [100] * 6, [0.02] * 6, range(20, 26))
    assert tests["chi_square"].statistic == pytest.approx((4 - 6) ** 2 / 6 + (7 - 6) ** 2 / 6)
    assert tests["runs"].passed is tests["smoothness"].passed is None
    assert "6 ages were pooled into 2" in str(tests.notes[0])


def test_a_single_age_table_is_tested_against_groups():
    truth, people = known_population(3e6)
    counts = grouped(np.random.default_rng(0).poisson(truth * people)), grouped(people)
    result = graduate(*counts, GROUPS)
    with use_language("es"):
        rows = frame(GRADUATION_TESTS(*counts, GRADUATE(*counts, GROUPS), GROUPS, result.edf))
    assert rows.statistic[0] == pytest.approx(np.sum((counts[0] - result.expected) ** 2 / result.expected))
    assert rows.verdict[0].startswith("Pasa")


def test_rates_may_be_given_as_qx_or_as_a_longer_table():
    qx = TRUTH / (1 + TRUTH / 2)
    expected = frame(GRADUATION_TESTS(sample(2), EXPOSURE, TRUTH, AGES)).statistic
    longer = [["age", "qx"], [39, 0.001], *zip(AGES.tolist(), qx.tolist(), strict=True), [90, 1]]
    for rates in (["qx", *qx.tolist()], longer):
        assert_allclose(frame(GRADUATION_TESTS(sample(2), EXPOSURE, rates, AGES)).statistic, expected)
    with pytest.raises(InputError, match="rates has 49"):
        GRADUATION_TESTS(sample(2), EXPOSURE, TRUTH[1:], AGES)


def test_the_true_law_outranks_the_wrong_ones():
    ranking = frame(COMPARE_GRADUATIONS(sample(3), EXPOSURE, AGES, "weibull, gompertz; fuerza_constante"))
    assert ranking.method.tolist() == ["gompertz", "weibull", "constant_force"]
    assert ranking.deviance[1] == pytest.approx(fit_law(sample(3), EXPOSURE, AGES, "weibull").deviance)


def test_following_the_heaping_does_not_win():
    ages, deaths, people = mexico_2010("male")
    ranking = compare_graduations(deaths, people, ages).ranking
    assert set(ranking[:2]) == {"auto", "spline"}


def test_a_method_that_fails_is_listed_last_with_its_reason():
    truth, people = known_population(3e6)
    counts = grouped(truth * people), grouped(people), GROUPS, ["gaussian", "auto"]
    assert [row[:2] for row in COMPARE_GRADUATIONS(*counts)[1:]] == [[1, "auto"], [None, "gaussian"]]
    assert "needs single ages" in str(compare_graduations(*counts).notes[-1])
    assert frame(COMPARE_GRADUATIONS(*counts, "residuals")).gaussian.isna().all()


def test_one_sided_tests_say_so_and_a_strong_negative_correlation_is_no_plain_pass():
    ages, deaths, people = mexico_2010("male")
    tests = assess(graduate(deaths, people, ages))
    sided = [test.name for test in tests.tests if "One-sided" in test.verdict.en and test.one_sided]
    assert sided == ["chi_square", "runs", "serial_correlation"]
    serial = tests["serial_correlation"]
    assert serial.opposite and serial.verdict.en.startswith("With a caveat: the correlation is negative (-0.55)")
    chance = [assess_rates(sample(seed), EXPOSURE, TRUTH, AGES) for seed in range(200)]
    assert all(sum(tests[name].opposite for tests in chance) < 14 for name in sided)  # 2.5 % are due


def test_centred_groups_cancel_heaping_but_not_a_wrong_curve():
    truth, people = known_population(1e6)
    passed = []
    for seed in range(10):
        deaths = np.random.default_rng(seed).poisson(truth * people)
        assert assess_heaped(graduate(deaths, people, range(100))) is None
        counts = heaped(deaths, 0.1), heaped(people, 0.25), range(100)
        found, wrong = graduate(*counts), fit_law(*counts, "gompertz", from_age=10)
        assert assess(found)["chi_square"].passed is assess_heaped(wrong)["chi_square"].passed is False
        passed.append(assess_heaped(found)["chi_square"].passed)
    assert sum(passed) >= 8
    died, due = (values[18:98].reshape(-1, 5).sum(axis=1) for values in (counts[0], found.expected))
    assert assess_heaped(found)["chi_square"].statistic == pytest.approx(np.sum((died - due) ** 2 / due))
