"""Ordinary ranges that once gave a confident wrong number: each gives the right one, or an error with the cure."""

import numpy as np
import pandas as pd
import pytest

from tests.forecast.data import hmd_counts
from tests.graduation.data import hmd
from tests.support.cells import frame
from tests.support.shared import shared
from tests.support.valuation import notes_of, slow_annuity, survival
from tests.tables.false_alarms import count_trials, refusals
from vitalicia import InputError, tables, valuation
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.forecast import lee_carter
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.results import block_rows

pytestmark = pytest.mark.filterwarnings("ignore::vitalicia.messages.DataWarning")

EMSSA = f.STANDARD_TABLE("EMSSAH-97")[1:]
Q = dict(EMSSA)
TO_64, RATE = EMSSA[:50], 0.035
GROUPS = [0, 1, *range(5, 90, 5)]


def a65(table, **named):
    return f.ANNUITY_AX(table, 65, RATE, **named)


def direct(rows, age=65):
    return slow_annuity(lambda time: survival(rows, age, time), RATE)


def e0(rows):
    return rows[1][-1]


def headed(header, *columns):
    return [header, *map(list, zip(*columns, strict=True))]


@pytest.fixture(scope="module")
def spain():
    return hmd("ESP", 2019, "Female")


@pytest.mark.parametrize(
    "made",
    [
        lambda: TO_64,
        lambda: f.LIFE_TABLE([q for _, q in TO_64], None, range(15, 65)),
        lambda: f.ADJUST_TABLE(TO_64, 1),
        lambda: f.SELECT_TABLE(TO_64, [1, 1]),
        lambda: f.COHORT_TABLE(TO_64),
        lambda: f.GENERATIONAL_TABLE(TO_64, [0] * 50, 2000, "geometric"),
        lambda: f.GENERATIONAL_TABLE(TO_64, 0, 2000, "geometric", 2000, 2040),
        lambda: headed(["age", "mx"], range(15, 65), [q / (1 - q / 2) for _, q in TO_64]),
        lambda: headed(["age", "lx"], range(15, 66), [survival(EMSSA, 15, years) for years in range(51)]),
    ],
)
def test_working_ages_keep_every_q_and_price_nothing_beyond(made):
    table = made()
    assert f.INSURANCE_AX(table, 35, RATE, 30, year=2000) == pytest.approx(0.08657, abs=5e-6)
    assert f.INSURANCE_AX(table, 35, RATE, 30, kind="pure_endowment", year=2000) == pytest.approx(0.29676, abs=5e-6)
    for call, term in ((f.ANNUITY_AX, {"term": 31, "due": True}), (f.NET_RESERVE, {"term": 30, "elapsed": [10, 30]})):
        assert call(table, 35, RATE, **term, year=2000) == pytest.approx(call(EMSSA, 35, RATE, **term))
    for term in (31, None):
        with pytest.raises(InputError, match=r"stops at age 64.*term that ends by 65"):
            f.ANNUITY_AX(table, 35, RATE, term, year=2000)


def test_working_ages_give_no_whole_life_figure():
    for call in (lambda: f.COMMUTATION(TO_64, RATE), lambda: f.ABRIDGE_TABLE(TO_64), lambda: f.CLOSE_TABLE(TO_64)):
        with pytest.raises(InputError, match="reference"):
            call()
    assert e0(f.LIFE_TABLE([q for _, q in TO_64], None, range(15, 65))) is None
    assert a65(f.CLOSE_TABLE(TO_64, reference="EMSSAH-97")) == pytest.approx(direct(EMSSA))
    assert f.CLOSE_TABLE(TO_64, from_age=65)[-1][0] == 120
    policies = [["age", "amount", "term"], [50, 1, 15]]
    assert dict(f.PORTFOLIO_VALUE(policies, TO_64, RATE))["reserve"] == pytest.approx(f.ANNUITY_AX(EMSSA, 50, RATE, 15))


def test_term_premium_on_a_graduation_of_working_ages(spain):
    for make in (f.GRADUATE, f.QX_TABLE, f.GRADUATED_TABLE):
        table = make(spain[0][25:65], spain[1][25:65], range(25, 65))
        assert f.NET_PREMIUM(table, 35, RATE, 100_000, 30) == pytest.approx(137, abs=1)


@pytest.mark.parametrize("last", [84, 85, 89, 90])
def test_every_standard_table_closed_from_85_or_90_is_within_two_per_cent(last):
    for one in tables.standard_tables():
        rows = f.STANDARD_TABLE(one.name)[1:]
        cut = [row for row in rows if row[0] <= last]
        assert a65(cut) == pytest.approx(direct(rows), rel=0.02), one.name
    assert f.COHORT_TABLE(cut)[1 : len(cut) + 1] == cut
    assert a65(cut) == pytest.approx(a65(f.CLOSE_TABLE(cut, from_age=last + 1)))
    assert "Kannisto" in notes_of(a65, cut)


def test_a_q_of_one_at_a_given_age_ends_the_table():
    rows = [*EMSSA[:70], [85, 1]]
    assert a65(rows) == pytest.approx(direct(rows)) == pytest.approx(10.66, abs=0.005)


def spanish_forecast(last_age, horizon, output):
    blocks = [block_rows(one) for one in hmd_counts("ESP", "Female", (50, last_age), (1975, 2019))]
    return f.LEE_CARTER_FORECAST(*blocks, horizon, output=output)


@pytest.mark.parametrize("output", ["qx", "mx"])
def test_a_forecast_of_ages_50_to_89_is_closed_year_by_year(output):
    block = spanish_forecast(89, 60, output)
    closed = f.CLOSE_TABLE(block)
    assert (closed[0][0], closed[0][1:], closed[-1][0]) == ("qx", block[0][1:], 120)
    for table in (block, closed):
        assert a65(table, year=2020) == pytest.approx(15.92, rel=0.01)
        assert f.ANNUITY_AX(table, 80, RATE, year=2020) == pytest.approx(8.48, rel=0.02)
        assert frame(f.LONGEVITY_COST(table, [65], RATE, 2020))["cost"][0] == pytest.approx(0.829, rel=0.1)


def test_longevity_cost_is_whole_or_refused():
    with pytest.raises(InputError, match=r"ends in 2029.*4\d % of the cost.*horizon"):
        f.LONGEVITY_COST(spanish_forecast(105, 10, "qx"), [65], RATE, 2020)
    assert f.LONGEVITY_COST(spanish_forecast(105, 10, "qx"), [65], RATE, 2020, term=10)[1][3] > 0
    assert f.LONGEVITY_COST(spanish_forecast(105, 80, "qx"), [65], RATE, 2020)[1][3] == pytest.approx(0.829, abs=0.002)


def test_longevity_cost_carries_a_long_block_on_and_says_so():
    def costs(horizon):
        return frame(f.LONGEVITY_COST(spanish_forecast(105, horizon, "qx"), [50, 65], RATE, 2020))["cost"].tolist()

    assert costs(30) == pytest.approx(costs(80), rel=0.002)
    said = notes_of(costs, 30)
    assert "ends in 2049" in said
    assert "carried on" in said
    assert "no further improvement" not in said
    assert "carried on" not in notes_of(costs, 80)


def test_python_forecasts_as_far_as_the_cohort_needs():
    short, long = (lee_carter(us_rates("male"), None, years) for years in (5, 120))
    year, expected = int(short.years[-1]), tables.cohort_table(long.qx, "qx")
    for table in (short, tables.cohort_table(short)):
        found = valuation.static_cost(table, [30, 65], RATE, year)
        assert found.dynamic == pytest.approx(valuation.annuity(expected, [30, 65], RATE, year=year))
    assert valuation.annuity(tables.close_table(short), 30, RATE, year=year) == pytest.approx(
        found.dynamic[0], rel=0.005
    )
    value = valuation.value_portfolio(valuation.read_portfolio({"age": [65], "amount": [1]}), "EMSSAH-97", RATE)
    np.testing.assert_allclose(
        *(valuation.simulate_portfolio(value, one, 100).trend for one in (short, short.extended(year + 42)))
    )


@pytest.mark.parametrize("make", [f.QX_TABLE, f.GRADUATED_TABLE])
def test_counts_cut_at_89_or_gathered_there(spain, make):
    cut = make(spain[0][:90], spain[1][:90])
    gathered = make(*(np.add.reduceat(counts, range(90)) for counts in spain))
    assert (cut[-1][0], gathered[-1][0]) == (89, "89+")
    assert [e0(cut), e0(gathered)] == pytest.approx([86.2, 86.2], abs=0.2)
    assert f.LIFE_EXPECTANCY(cut, 65) == pytest.approx(cut[66][-1])
    assert f.ABRIDGE_TABLE(cut)[-1][-1] == pytest.approx(cut[86][-1])


def test_a_column_alone_must_start_at_birth():
    for one in tables.standard_tables():
        column = ["qx", *one.table.qx]
        if one.table.first_age == 0:
            assert a65(column) == a65(one.name)
            continue
        for call in (a65, f.LIFE_TABLE, f.CLOSE_TABLE):
            with pytest.raises(InputError, match="column of ages"):
                call(column)


def test_the_column_of_a_table_that_ends_at_85_and_over():
    _, deaths, people = mexico_2010("male")
    whole = f.QX_TABLE(*(np.add.reduceat(counts, range(86)) for counts in (deaths, people)))
    for name in ("qx", "mx", "lx"):
        assert a65([name, *frame(whole)[name]]) == pytest.approx(a65(whole), rel=0.02)


@pytest.fixture(scope="module")
def abridged(spain):
    return frame(f.QX_TABLE(*(np.add.reduceat(counts, GROUPS) for counts in spain), GROUPS))


@pytest.mark.parametrize("header", ["mx", "nMx", "Tasa central de mortalidad", "m(x) mujeres"])
def test_a_header_says_what_a_column_holds(abridged, header):
    assert e0(f.LIFE_TABLE([header, *abridged.mx], None, GROUPS)) == pytest.approx(86.7, abs=0.05)
    series = pd.Series(abridged.mx.to_numpy(), pd.Index(GROUPS, name="age"), name=header)
    assert tables.life_table(series).ex[0] == pytest.approx(86.7, abs=0.05)
    for table in (series, series.to_frame(), headed(["edad", header], GROUPS, abridged.mx)):
        assert a65(table) == pytest.approx(a65(abridged))
    with pytest.raises(InputError, match="Omit kind"):
        f.LIFE_TABLE([header, *abridged.mx], "qx", GROUPS)


@pytest.mark.parametrize(
    ("header", "value"),
    [("px", lambda q: 1 - q), ("1000 qx", lambda q: 1000 * q), ("qx al millar", lambda q: 1000 * q)],
)
def test_headers_of_other_forms_of_q(header, value):
    assert a65([["x", header], *([age, value(q)] for age, q in EMSSA)]) == pytest.approx(direct(EMSSA))


def test_yearly_values_beside_grouped_ages_must_be_named(abridged):
    fifth = EMSSA[::5]
    for table in (headed([], GROUPS, abridged.mx)[1:], fifth, [["age", "qx"], *fifth]):
        with pytest.raises(InputError, match=r"mx .*1qx"):
            a65(table)
    assert a65([["age", "1qx"], *fifth]) == pytest.approx(direct(EMSSA), rel=0.002)
    assert a65([["age", "nqx"], *fifth]) > 1.5 * direct(EMSSA)


def test_years_lived_are_not_survivors(spain):
    table = frame(f.QX_TABLE(*spain))
    for header in ("Lx", "lx"):
        with pytest.raises(InputError, match="years lived"):
            a65(headed(["age", header], table.age, table.nLx))
    with pytest.raises(InputError, match="years lived"):
        f.LIFE_TABLE(table.nLx, "lx")
    assert a65(headed(["age", "Lx"], table.age, table.lx)) == pytest.approx(a65(table), rel=1e-5)


def printed_select_tables():
    ages = range(15, 109)
    first, second, last = ([share * Q[age + k] for age in ages] for k, share in enumerate((0.6, 0.8, 1)))
    later = [age + 2 for age in ages]
    yield headed(["x", "q[x]", "q[x]+1", "q(x+2)"], ages, first, second, last)
    yield headed(["[x]", "q_[x]", "q_{[x]+1}", "q_{x+2}", "x+2"], [f"[{x}]" for x in ages], first, second, last, later)
    yield headed(["Iss. Age", 1, 2, "Ult.", "Att. Age"], ages, first, second, last, later)
    yield headed(["Edad", 1.0, 2.0, "Última"], ages, first, second, last)
    yield headed(["x", "1000q[x]", "1000q[x]+1", "1000qx+2"], ages, *(1000 * np.array([first, second, last])))
    yield [["Age x", "q[x]", "q[x-1]+1", "qx"], *([x, 0.6 * q, 0.8 * q if x > 15 else None, q] for x, q in EMSSA)]
    yield headed(["Issue age", "Duration 0", "Duration 1", "Ultimate"], ages, first, second, last)
    yield [["Attained age", 1, 2, "Ultimate"], *([x, 0.6 * q, 0.8 * q if x > 15 else None, q] for x, q in EMSSA)]
    lx = np.array([survival(EMSSA, 15, age - 15) for age in later])
    after_one = lx / (1 - np.array(second))
    yield headed(["x", "l[x]", "l[x]+1", "lx+2"], ages, after_one / (1 - np.array(first)), after_one, lx)


@pytest.mark.parametrize("table", printed_select_tables())
def test_select_tables_as_they_are_printed(table):
    expected = direct([[65, 0.6 * Q[65]], [66, 0.8 * Q[66]], *EMSSA[52:]])
    assert expected == pytest.approx(11.531, abs=5e-4)
    assert a65(table) == pytest.approx(expected)
    assert a65(table, duration=2) == pytest.approx(direct(EMSSA))
    assert valuation.annuity(frame(table), 65, RATE) == pytest.approx(expected)


@pytest.mark.parametrize("header", [["x", "q[x]", "q[x]+1", "q[x]+2"], ["x", 0, 1, "2+"], ["Row\\Column", 1, 2, 3]])
def test_a_select_table_that_can_be_read_two_ways_is_refused(header):
    with pytest.raises(InputError, match="one ultimate column"):
        a65([header, *([age, q, q, q] for age, q in EMSSA)])


def test_the_soas_select_file_as_it_lies_on_a_sheet():
    cells = pd.read_csv(shared("data/publishers/soa_t428.csv"), header=None, encoding="latin-1", skip_blank_lines=False)
    rows = [
        [pd.to_numeric(c) if str(c)[0].isdigit() and len(str(c)) < 9 else c for c in row] for row in cells.to_numpy()
    ]
    found = frame(f.COHORT_TABLE(rows[[row[0] for row in rows].index("Row\\Column") :], 0))["qx"]
    assert found[[0, 1, 14, 15, 16]].tolist() == [0.00077, 0.00047, 0.0004, 0.00052, 0.00065]


@pytest.mark.parametrize("make", [f.QX_TABLE, f.GRADUATED_TABLE, f.GRADUATE, f.EXPECTANCY_INTERVAL])
def test_spoiled_counts_are_refused_with_the_cure(make):
    ages, deaths, people = mexico_2010("female")
    for arguments, cure in (
        ((np.append(deaths, deaths.sum()), np.append(people, people.sum())), "row 102 is the sum"),
        ((np.append(deaths.sum(), deaths), np.append(people.sum(), people)), "row 1 is the sum"),
        ((deaths / 1000, people), "thousands"),
        ((deaths / 1000, people, ages), "thousands"),
        ((deaths, people / 1000, ages), "thousands"),
        ((people, deaths, ages), "Swap"),
        ((deaths[15:], people[15:]), "give ages"),
    ):
        with pytest.raises(InputError, match=cure):
            make(*arguments)


def test_survival_is_never_taken_for_death():
    for column in ([1 - q for _, q in EMSSA], [survival(EMSSA, 15, years) for years in range(96)]):
        for table in (column, headed([], Q, column)[1:], headed(["age", "qx"], Q, column)):
            with pytest.raises(InputError, match="looks like px, lx"):
                a65(table)


def test_the_user_can_insist():
    lapses = [[age, 0.3 * 0.95 ** (age - 20)] for age in range(20, 65)]
    with pytest.raises(InputError, match="falls with age"):
        f.SURVIVAL_PX(lapses, 20, 2)
    assert f.SURVIVAL_PX([["age", "qx"], *lapses], 20, 2) == pytest.approx(0.7 * 0.715)
    ages, deaths, people = mexico_2010("male")
    assert f.LIFE_TABLE(deaths / people / 50, "mx", ages)[66][2] == deaths[65] / people[65] / 50
    assert f.GRADUATE(np.round(deaths / 50), people, ages)[66][1] == pytest.approx(
        deaths[65] / people[65] / 50, rel=0.2
    )


def test_one_death_in_the_open_group(spain):
    deaths, people = (np.add.reduceat(counts, [*GROUPS, 90]) for counts in spain)
    deaths[-1], people[-1] = 1, 50
    assert e0(f.QX_TABLE(deaths, people, [*GROUPS, 90])) == pytest.approx(86.2, abs=0.5)
    assert "50 years of life" in notes_of(f.QX_TABLE, deaths, people, [*GROUPS, 90])


def test_no_real_population_or_small_town_is_refused():
    found = refusals(count_trials(every=7))
    assert all(refused == 0 and tried > 2000 for refused, tried in found.values()), found


def test_an_abridged_table_cut_after_a_bare_age(spain):
    starts = [*GROUPS, 90]
    deaths, people = (np.add.reduceat(counts, starts) for counts in spain)
    whole = frame(f.QX_TABLE(deaths, people, starts))
    cuts = [headed(["age", name], GROUPS, whole[name][:-1]) for name in ("qx", "mx")]
    for table in (*cuts, whole[:-1], f.QX_TABLE(deaths[:-1], people[:-1], GROUPS)):
        assert a65(table) == pytest.approx(a65(whole), rel=0.01)
    assert f.QX_TABLE(deaths[:-1], people[:-1], [*GROUPS[:-1], "85+"])[-1][0] == "85+"
    with pytest.raises(InputError, match="stops at age 79"):
        a65(cuts[0][:-2])


def test_no_closure_of_rates_that_have_no_open_group():
    assert a65(f.CLOSE_TABLE(EMSSA[:75], "none")) == pytest.approx(direct(EMSSA), rel=0.005)
    assert frame(f.CLOSE_TABLE(TO_64, "none"))["qx"].tolist() == [q for _, q in TO_64]
