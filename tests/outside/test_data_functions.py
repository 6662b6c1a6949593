"""The functions on counts, against their definitions worked out here on the bundled counts of Mexico in 2010."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.outside.known import block
from tests.support.cells import frame
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010

(_, DEATHS, MEN), WOMEN = mexico_2010("male"), mexico_2010("female")[2]
STARTS = [0, 1, *range(5, 90, 5)]
AGES = np.arange(101)


def test_prorate_raises_every_age_in_one_proportion():
    assert_allclose(frame(f.PRORATE(DEATHS, 1500)).value, DEATHS * (1 + 1500 / DEATHS.sum()))


def test_prorate_sex_follows_each_ages_own_shares():
    found = frame(f.PRORATE_SEX(MEN, WOMEN, 0.01 * (MEN + WOMEN)))
    assert_allclose([found.male, found.female], [1.01 * MEN, 1.01 * WOMEN])


def test_common_ages_sums_the_finer_counts():
    found = frame(f.COMMON_AGES(np.add.reduceat(DEATHS, STARTS), STARTS, MEN, AGES))
    assert_allclose([found.deaths, found.population], np.add.reduceat([DEATHS, MEN], STARTS, axis=1))


@pytest.mark.parametrize(("method", "tolerance"), [("sprague", 1e-9), ("beers", 1e-4), ("pclm", 0.01)])
def test_split_ages_recovers_a_quadratic(method, tolerance):
    truth = 1e5 - 300 * AGES - 6 * AGES**2
    starts = list(range(0, 105, 5))
    found = frame(f.SPLIT_AGES(np.add.reduceat(truth, starts), starts, method)).value
    assert_allclose(found[10:80], truth[10:80], rtol=tolerance)


def test_population_at_is_the_geometric_or_the_plain_mean_halfway():
    later = MEN * (1.1 + AGES / 200)
    censuses = block(np.column_stack([MEN, later]), AGES, [2010, 2020])
    assert_allclose(frame(f.POPULATION_AT(censuses, 2015)).population, np.sqrt(MEN * later))
    assert_allclose(frame(f.POPULATION_AT(censuses, 2015, "linear")).population, (MEN + later) / 2)


def test_pool_years_sums_the_chosen_ones():
    found = frame(f.POOL_YEARS(block(np.outer(DEATHS, [1, 2, 4, 8]), AGES, range(2010, 2014)), 2011, 2012))
    assert_allclose([found.total, found["mean"]], [6 * DEATHS, 3 * DEATHS])


def test_prepare_counts_picks_prorates_and_groups():
    rows = [["region", "year", "sex", "age", "width", "quantity", "value"]]
    widths = [*np.diff(STARTS).tolist(), None]
    for year, factor in ((2010, 1), (2011, 1.1)):
        grouped = zip(STARTS, widths, factor * np.add.reduceat(DEATHS, STARTS), strict=True)
        rows += [["Norte", year, "male", age, width, "deaths", value] for age, width, value in grouped]
    rows += [["Norte", 2010, "male", None, None, "deaths", 0.02 * DEATHS.sum()]]
    rows += [["Norte", 2010, "male", x, 1 if x < 100 else None, "population", MEN[x]] for x in range(101)]
    found = frame(f.PREPARE_COUNTS(rows, 2010, "male"))
    assert_allclose([found.deaths, found.population], np.add.reduceat([1.02 * DEATHS, MEN], STARTS, axis=1))


def whipple(counts):
    return 5 * counts[25:61:5].sum() / counts[23:63].sum()


def myers(counts):
    """As he defined it: the ten tabulations that start at 10, 11, … 19, each 70 years long, added up."""
    digits = sum(np.bincount(AGES[x : x + 70] % 10, counts[x : x + 70]) for x in range(10, 20))
    return np.abs(100 * digits / digits.sum() - 10).sum() / 2


def test_whipple_index_and_myers_index_follow_their_definitions():
    assert (f.WHIPPLE_INDEX(MEN), f.MYERS_INDEX(MEN)) == pytest.approx((whipple(MEN), myers(MEN)))


def test_data_quality_reports_those_indexes():
    found = frame(f.DATA_QUALITY(DEATHS, MEN)).set_index("check").value
    expected = {"whipple_population": whipple(MEN), "myers_deaths": myers(DEATHS), "deaths": DEATHS.sum()}
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_age_structure_follows_its_definitions():
    young, working, old = np.add.reduceat(MEN, [0, 15, 65])
    found = dict(f.AGE_STRUCTURE(MEN))
    assert found["share_65_and_over"] == pytest.approx(old / MEN.sum())
    assert found["dependency_ratio"] == pytest.approx(100 * (young + old) / working)
    assert found["ageing_index"] == pytest.approx(100 * old / young)
    assert found["median_age"] == pytest.approx(np.interp(MEN.sum() / 2, np.cumsum(MEN), AGES + 1))


def test_population_growth_of_a_doubling():
    assert f.POPULATION_GROWTH(1e6, 2e6, 35) == pytest.approx(2 ** (1 / 35) - 1)


def test_fertility_at_one_rate_for_35_years():
    women = np.add.reduceat(WOMEN[15:50], range(0, 35, 5))
    found = dict(f.FERTILITY(0.06 * women, women, [f"{age}-{age + 4}" for age in range(15, 50, 5)]))
    assert found == pytest.approx(
        {"total_fertility_rate": 2.1, "mean_age_at_birth": 32.5, "general_fertility_rate": 60}
    )


def test_net_migration_balances_the_population():
    assert f.NET_MIGRATION(1000, 1000 + 250 - 60 - 35, 250, 60) == -35
