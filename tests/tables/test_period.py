import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.cells import frame
from tests.support.shared import peer, published, shared
from vitalicia import DataWarning, InputError
from vitalicia.data.ages import Ages
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.formulas import LIFE_TABLE, QX_TABLE
from vitalicia.tables import life_table, life_table_from_counts
from vitalicia.tables.period import table_of_rates
from vitalicia.tables.rates import crude_rates
from vitalicia.tables.stated import StatedRates

METHODS = ["standard", "coale_demeny", "constant_force", "vba"]
GROUPS = [0, 1, *range(5, 90, 5)]


def england(year):
    return peer("inputs/ew_male.csv").query("year == @year")


@pytest.mark.parametrize(("sex", "e0"), [("male", 71.91), ("female", 77.52), ("total", 74.72)])
def test_vba_method_gives_the_old_tools_life_expectancy(sex, e0):
    ages, deaths, population = mexico_2010(sex)
    assert life_table_from_counts(deaths, population, ages, "vba").ex[0] == pytest.approx(e0, abs=0.005)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_vba_method_gives_every_printed_column(sex):
    printed = published("mexico_2010_vba_life_table.csv").query("sex == @sex")
    table = frame(QX_TABLE(printed.deaths, printed.population, printed.age, "vba"))
    assert list(table) == ["age", "ax", "deaths", "population", "mx", "qx", "lx", "dx", "px", "nLx", "Tx", "ex"]
    assert table.age.iloc[-1] == "100+"
    for ours, theirs, margin in [
        ("ax", "ax", 0),
        ("qx", "qx", 1.5e-4),
        ("lx", "lx", 2),
        ("nLx", "Lx", 2),
        ("ex", "ex", 0.006),
    ]:
        np.testing.assert_allclose(table[ours], printed[theirs], atol=margin, rtol=0)


def test_coale_demeny_matches_the_demography_package():
    for year, expected in peer("lifetable/demography_ew_male.csv").groupby("year"):
        data = england(year)
        table = frame(QX_TABLE(data.deaths, data.exposure, data.age, "coale_demeny", 1, "male"))
        for ours, theirs in [("qx", "qx"), ("lx", "lx"), ("nLx", "Lx"), ("Tx", "Tx"), ("ex", "ex")]:
            np.testing.assert_allclose(table[ours], expected[theirs], rtol=1e-10)


@pytest.mark.parametrize("name", ["complete_constant_force", "abridged"])
def test_constant_force_matches_the_mortalitylaws_package(name):
    expected = peer(f"lifetable/mortalitylaws_{name}.csv")
    table = life_table_from_counts(expected.deaths, expected.exposure, expected.age, "constant_force")
    np.testing.assert_allclose(table.qx[:-1], expected.qx[:-1], rtol=1e-9)
    np.testing.assert_allclose(table.nLx[2:-1], expected.Lx[2:-1], rtol=1e-9)


def test_standard_method_gives_the_human_mortality_databases_table():
    lines = shared("data/hmd/GBR.mltper_1x1.txt").read_text().splitlines()
    rows = [line.split() for line in lines if line.split()[:1] == ["2016"]]
    table = life_table([float(row[2]) for row in rows], "mx", [row[1] for row in rows], sex="male")
    assert table.ax[0] == pytest.approx(float(rows[0][4]), abs=0.005)
    assert (table.expectancy(0), table.expectancy(65)) == pytest.approx((79.18, 18.60), abs=0.006)


@pytest.mark.parametrize(("name", "e0"), [("japan_2073", 91.05), ("chile_2070", 80.60)])
def test_published_tables_follow_from_their_rates(name, e0):
    assert life_table(published(f"{name}_lee_miller.csv").mx, "mx").ex[0] == pytest.approx(e0, abs=0.01)


def test_a_table_of_qx_ends_one_year_after_its_last_age():
    printed = published("portugal_2020_2022_ine.csv")
    with pytest.warns(DataWarning, match="nobody reaches age 101"):
        table = frame(LIFE_TABLE(printed.qx))
    np.testing.assert_allclose(table.ex, printed.ex, atol=0.011)
    assert table.age.iloc[-1] == 100


def test_a_constant_force_gives_the_exponential_law_from_any_first_age():
    table = life_table([0.2] * 6, "mx", [60, 61, 65, "70-79", 80, 85], "constant_force")
    np.testing.assert_allclose(table.ex, 5)
    assert table.lx[3] == pytest.approx(1e5 * math.exp(-2))


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize("kind", ["qx", "lx"])
def test_qx_and_lx_lead_back_to_the_rates(method, kind):
    _, deaths, population = mexico_2010("male")
    table = life_table_from_counts(deaths, population, None, method, sex="male")
    again = life_table(getattr(table, kind), kind, None, method, sex="male")
    np.testing.assert_allclose(again.mx[:-1], table.mx[:-1], rtol=1e-9)


def test_an_open_group_with_no_rate_is_extrapolated_and_not_cut_off():
    data = england(2011)
    full = life_table_from_counts(
        *(np.add.reduceat(data[c].to_numpy(), GROUPS) for c in ("deaths", "exposure")), GROUPS
    )
    table = life_table(full.qx, "qx", GROUPS)
    assert table.ex[-1] == pytest.approx(full.ex[-1], abs=0.6)
    assert "Gompertz" in table.notes[0].en


def test_an_undivided_under_five_group_stays_near_the_complete_table():
    _, deaths, population = mexico_2010("male")
    starts = list(range(0, 105, 5))
    table = life_table_from_counts(np.add.reduceat(deaths, starts), np.add.reduceat(population, starts), starts)
    complete = life_table_from_counts(deaths, population)
    lived_by_those_who_die = (complete.nLx[:5].sum() - 5 * complete.lx[5]) / complete.dx[:5].sum()
    assert table.ax[0] == pytest.approx(lived_by_those_who_die, abs=0.25)


@given(
    st.lists(st.sampled_from([0, 1e-5, 0.01, 0.39, 0.41, 1.9, 2, 50, 1e4]), min_size=19, max_size=19).filter(any),
    st.sampled_from(METHODS),
    st.sampled_from([GROUPS, list(range(19)), list(range(92, 111))]),
)
def test_any_rates_give_a_valid_table(rates, method, ages):
    # These are past the check of human mortality, which the arithmetic must not depend on.
    axis = Ages.from_labels(ages).opened()
    mx, _ = crude_rates(np.array(rates) * 1000, np.full(19, 1000), axis, method != "vba")
    table = table_of_rates(StatedRates(mx, "mx", axis), method)
    assert ((table.qx >= 0) & (table.qx <= 1)).all()
    assert (np.diff(table.lx) <= 0).all()
    assert np.isfinite(table.ex).all()
    np.testing.assert_allclose(table.Tx, np.cumsum(table.nLx[::-1])[::-1], rtol=1e-9, atol=1e-200)
    if method != "vba":
        np.testing.assert_allclose(table.dx, table.mx * table.nLx, rtol=1e-9, atol=1e-9)


def test_empty_oldest_ages_share_a_pooled_rate_and_say_so():
    table = life_table_from_counts([30, 6, 1, 0], [100, 10, 0, 2], [100, 101, 102, 103])
    np.testing.assert_allclose(table.mx, [0.3, 0.6, 0.5, 0.5])
    assert "Ages from 102 share" in table.notes[0].en


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, None, 3], [9, 9, 9]), "deaths: the value at age 1 is missing"),
        (([1, 2, 3], [9, -9, 9], [40, 41, 42]), "population: the value at age 41 is negative"),
        (([1, 2, 3], [9, 0, 9]), "zero at age 1"),
        (([1, 2, 3], [9, 9]), "deaths has 3 values and population has 2"),
        (([0, 0], [9, 9]), "no deaths at all"),
        (([1, 2], [9, 9], [0, 1, 2]), "3 ages and 2 values"),
        (([1, 2], [9, 9], None, "spline"), "method: “spline” is not a valid option"),
        (([1, 2], [9, 9], None, None, -1), "radix"),
    ],
)
def test_bad_counts_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        QX_TABLE(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.1, 17.1],), "above 1 at age 1"),
        (([100, 90, 95], "lx"), "check age 2"),
        (([0.1, 0], "mx", [0, "1+"]), "open group"),
    ],
)
def test_bad_columns_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        LIFE_TABLE(*arguments)
