import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.cells import frame
from tests.support.shared import shared, shared_csv
from tests.support.valuation import gompertz, notes_of, slow_annuity, survival
from vitalicia import InputError
from vitalicia.data.ages import Ages
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.formulas import (
    ANNUITY_AX,
    COHORT_TABLE,
    COMMUTATION,
    GENERATIONAL_TABLE,
    INSURANCE_AX,
    LIFE_TABLE,
    QX_TABLE,
    STANDARD_TABLE,
    STANDARD_TABLES,
    CellError,
    examples,
)
from vitalicia.formulas.table_argument import mortality
from vitalicia.tables.single_ages import single_age_table
from vitalicia.tables.stated import StatedRates

MEN = gompertz()
QX = [q for _, q in MEN]
LX = [survival(MEN, 0, age) for age in range(111)]
EXPECTED = slow_annuity(lambda time: survival(MEN, 65, time), 0.05)


@pytest.mark.parametrize(
    "table",
    [
        MEN,
        MEN[20:],
        QX,
        [QX],
        np.array(MEN),
        ["qx", *QX, None, None],
        [["Edad (x)", "Q(x)"], *MEN],
        [["x", "hombres"], *MEN],
        [["x+t", "qx+t, tabla base"], *MEN],
        [[f"{age} años", q] for age, q in MEN],
        [["LX", "sex", "AGE"], *([lx, "male", age] for age, lx in enumerate(LX))],
        [["age", "Lx", "lx", "Nx", "Mx"], *([age, 1, lx, 1, 0.5] for age, lx in enumerate(LX))],
        [["age", "mx", "qx"], *([age, 2, q] for age, q in MEN)],
        [["age", 2020], *MEN],
        LIFE_TABLE(QX),
        COMMUTATION(MEN, 0.03),
        pd.DataFrame(MEN, columns=["age", "qx"]),
    ],
)
def test_every_form_of_one_table_gives_one_price(table):
    assert ANNUITY_AX(table, 65, 0.05) == pytest.approx(EXPECTED, rel=1e-12)
    assert notes_of(ANNUITY_AX, table, 65, 0.05) == ""


def test_rates_alone_are_read_as_the_life_table_reads_them():
    rates = [["age", "mx"], *zip(np.ravel(examples.AGES).tolist(), np.ravel(examples.RATES).tolist(), strict=True)]
    full = QX_TABLE(examples.DEATHS, examples.POPULATION, examples.AGES)
    assert ANNUITY_AX(rates, 65, 0) + 0.5 == pytest.approx(frame(full)["ex"][65])


def test_an_open_group_keeps_the_tables_life_expectancy():
    table = QX_TABLE(examples.GROUP_DEATHS, examples.GROUP_POPULATION, examples.GROUP_AGES)
    assert ANNUITY_AX(table, 85, 0) + 0.5 == pytest.approx(table[-1][-1])
    without_plus = [*table[:-1], [85, *table[-1][1:]]]
    without_ex = [row[:-1] for row in table]
    for other in (without_plus, without_ex):
        assert ANNUITY_AX(other, 85, 0) + 0.5 == pytest.approx(table[-1][-1])
    assert "Gompertz" in notes_of(ANNUITY_AX, [[row[0], row[5]] for row in table], 65, 0.05)
    assert ANNUITY_AX(COHORT_TABLE(table), 65, 0.05) == pytest.approx(ANNUITY_AX(table, 65, 0.05))


def test_the_old_tools_table_ends_at_its_last_row_only_from_age_100():
    ages, deaths, population = mexico_2010("female")
    table = QX_TABLE(deaths, population, ages, "vba")
    copy = [[row[0], row[5]] for row in table[1:]]
    assert 96_000 * ANNUITY_AX(copy, 65, 0.0796) == pytest.approx(819_839.85, abs=0.005)
    assert "nobody reaches 101" in notes_of(ANNUITY_AX, copy, 65, 0.0796)
    grouped = QX_TABLE(examples.GROUP_DEATHS, examples.GROUP_POPULATION, examples.GROUP_AGES, "vba")
    assert ANNUITY_AX(grouped, 85, 0) + 0.5 == pytest.approx(1 / grouped[-1][4])
    assert "half a year" in notes_of(ANNUITY_AX, grouped, 65, 0.05)


def abridged(table, starts):
    ends = [*starts[1:], starts[-1] + 5]
    return [
        [f"{start}-{end - 1}", 1 - survival(table, start, end - start)] for start, end in zip(starts, ends, strict=True)
    ]


def test_an_abridged_gompertz_table_gives_back_its_single_ages():
    found = frame(COHORT_TABLE(abridged(MEN, [0, 1, *range(5, 110, 5)])))["qx"]
    assert found[:109].to_numpy() == pytest.approx(QX[:109], rel=2e-3)


@settings(max_examples=50)
@given(st.lists(st.just(0.0) | st.floats(1e-9, 0.999), min_size=2, max_size=18))
def test_splitting_keeps_lx_at_the_group_limits(qx):
    ages = Ages.from_labels(f"{5 * group}-{5 * group + 4}" for group in range(len(qx) + 1))
    terms = [5 * (group + 1) for group in range(len(qx))]
    found = INSURANCE_AX(
        single_age_table(StatedRates(np.array([*qx, 1.0]), "qx", ages)), 0, 0, terms, kind="pure_endowment"
    )
    assert found == pytest.approx(np.cumprod(1 - np.array(qx)), rel=1e-9)


@pytest.mark.parametrize(
    "table", [MEN[:60], LIFE_TABLE(QX[:60]), QX_TABLE(examples.DEATHS[:60], examples.POPULATION[:60])]
)
def test_a_table_that_stops_young_is_refused_unless_the_term_ends_first(table):
    with pytest.raises(InputError, match=r"stops at age 59.*CLOSE_TABLE"):
        ANNUITY_AX(table, 40, 0.05)
    assert notes_of(ANNUITY_AX, table, 40, 0.05, 15) == ""


def test_rates_that_stop_at_a_single_age_say_that_they_were_closed():
    assert "closed with Kannisto" in notes_of(ANNUITY_AX, [["age", "mx"], *MEN[:90]], 65, 0.05)


def test_a_table_of_qx_ends_one_year_after_its_last_age():
    assert ANNUITY_AX([0.1, 0.2, 0.5], 0, 0) == pytest.approx(0.9 + 0.72)
    assert "nobody reaches age 101" in notes_of(ANNUITY_AX, MEN[:101], 65, 0.05)


def test_doubtful_rates_are_questioned():
    assert "too high" in notes_of(ANNUITY_AX, [["age", "qx"], *([age, 0.2] for age in range(100))], 20, 0.05)
    assert "qx is 1 at age 70" in notes_of(ANNUITY_AX, [*MEN[:70], [70, 1], *MEN[71:]], 65, 0.05)


def test_a_remembered_table_still_announces_and_a_changed_list_is_read_again():
    cells = tuple(map(tuple, MEN[:90]))
    assert mortality(cells) is mortality(cells)
    assert notes_of(ANNUITY_AX, cells, 40, 0.05) == notes_of(ANNUITY_AX, cells, 40, 0.05) != ""
    table = gompertz()
    before = ANNUITY_AX(table, 65, 0.05)
    table[65][1] = 0.5
    assert ANNUITY_AX(table, 65, 0.05) == pytest.approx(before * 0.5 / (1 - QX[65]))


def improving(years):
    return [["age", *years], *([age, *(q * 0.98 ** (year - 2020) for year in years)] for age, q in MEN[:-1])]


def test_a_block_is_read_along_the_cohort():
    diagonal = [[age, q * 0.98 ** (age - 65 + 5)] for age, q in MEN[65:-1]]
    for years in (range(2020, 2080), range(2020, 2081, 10)):
        assert ANNUITY_AX(improving(years), 65, 0.05, year=2025) == pytest.approx(ANNUITY_AX(diagonal, 65, 0.05))
    assert "interpolated" in notes_of(ANNUITY_AX, improving([2020, 2090]), 65, 0.05, year=2025)
    by_year = ANNUITY_AX(improving(range(2020, 2080)), 65, 0.05, year=[2020, 2025])
    assert by_year[0] < by_year[1] == pytest.approx(ANNUITY_AX(diagonal, 65, 0.05))


def test_a_block_is_never_left_or_entered_silently():
    block = improving(range(2020, 2030))
    held = [[age, q * 0.98 ** min(age - 65, 9)] for age, q in MEN[65:-1]]
    assert ANNUITY_AX(block, 65, 0.05, year=2020) == pytest.approx(ANNUITY_AX(held, 65, 0.05))
    assert "beyond 2029" in notes_of(ANNUITY_AX, block, 65, 0.05, 11, year=2020)
    assert notes_of(ANNUITY_AX, block, 65, 0.05, 10, year=2020) == ""
    for year, message in ((None, "Give the year"), (0.0, "Give the year"), (2019, "before the table's first")):
        with pytest.raises(InputError, match=message):
            ANNUITY_AX(block, 65, 0.05, year=year)


def test_blocks_of_grouped_mx_and_qx_agree_with_their_life_table():
    table = QX_TABLE(examples.GROUP_DEATHS, examples.GROUP_POPULATION, examples.GROUP_AGES)
    rates = [["mx", 2020, 2021], *([row[0], row[4], row[4]] for row in table[1:])]
    one_year = table[-1][4] / (1 + table[-1][4] / 2)
    probabilities = [
        ["age", 2020, 2021],
        *([row[0], row[5], row[5]] for row in table[1:-1]),
        ["85+", one_year, one_year],
    ]
    for block in (rates, probabilities):
        assert ANNUITY_AX(block, 65, 0.05, year=2020) == pytest.approx(ANNUITY_AX(table, 65, 0.05))


def test_select_rates_apply_by_age_at_selection_and_duration():
    select = [[0.5 * q, 0.8 * MEN[age + 1][1]] if age <= 70 else [None, None] for age, q in MEN]
    table = [["age", "qx", "select_0", "select_1"], *([*row, *rates] for row, rates in zip(MEN, select, strict=True))]
    newly = [[65, 0.5 * QX[65]], [66, 0.8 * QX[66]], *MEN[67:]]
    found = ANNUITY_AX(table, [65, 66, 65], 0.05, duration=[0, 1, 2])
    assert found == pytest.approx([ANNUITY_AX(newly, 65, 0.05), ANNUITY_AX(newly, 66, 0.05), EXPECTED])
    assert "no select rates" in notes_of(ANNUITY_AX, table, 75, 0.05)
    assert mortality(table).to_frame()["select_1"][65] == 0.8 * QX[66]


def test_emssa_09_in_the_geometric_convention():
    given = shared_csv("data/tables/emssa09_con_mejora.csv")
    terms = (given[["edad", "qx_hombres"]], given["TM_hombres"], 2009, "geométrica")
    assert dict(GENERATIONAL_TABLE(*terms, 2023)[1:])[65] == pytest.approx(0.0070125, abs=5e-8)
    cohort = [[age, q * (1 - tm) ** (2023 - 2009 + age - 65)] for age, q, _, tm, _ in given.to_numpy()[65:].tolist()]
    for table in (GENERATIONAL_TABLE(*terms), GENERATIONAL_TABLE(*terms, 2020, 2080)):
        assert ANNUITY_AX(table, 65, 0.035, year=2023) == pytest.approx(ANNUITY_AX(cohort, 65, 0.035))


def test_perm_2000_in_the_exponential_convention():
    given = pd.read_excel(shared("data/tables/Tablas_PER_2000_y_2020.xlsx"), "PERM2000P", header=1, engine="calamine")
    table = GENERATIONAL_TABLE(given.iloc[:, :2], given.iloc[:, [0, 2]], 2000, "exponential")
    assert COHORT_TABLE(table, 65, 2025)[1] == pytest.approx([65, 0.01303 * np.exp(-0.015 * 25)], rel=1e-4)
    with pytest.raises(InputError, match="base_year"):
        ANNUITY_AX(given, 65, 0.03, year=2025)


@pytest.mark.parametrize(
    ("name", "file"), [("emssah97", "t2696.xml"), ("CNSF 2000 I", "t15004.xml"), ("SOA 2696", "t2696.xml")]
)
def test_standard_tables_are_the_soas(name, file):
    from xml.etree import ElementTree

    cells = ElementTree.parse(shared(f"data/tables/{file}")).iter("Y")
    assert STANDARD_TABLE(name)[1:] == [[int(cell.get("t")), float(cell.text)] for cell in cells]


def test_every_standard_table_prices_and_women_cost_more():
    listed = frame(STANDARD_TABLES())
    prices = {row.name: ANNUITY_AX(row.name, 65, 0.035) for row in listed.itertuples()}
    assert all(8 < price < 18 for price in prices.values())
    men, women = (listed["name"][listed["sex"] == sex].map(prices).to_numpy() for sex in ("male", "female"))
    assert (men < women).all()
    assert listed["soa_id"].is_unique
    assert ANNUITY_AX("cso 1980 hombres", 65, 0.035) == prices["CSO 1980 Male"]
    assert set(frame(STANDARD_TABLES("Suiza"))["name"]) == {
        f"G{use}{sex}-{year}" for use in "RK" for sex in "MF" for year in (80, 95)
    }


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[age, 1000 * q] for age, q in MEN], "per thousand"),
        ([*MEN[:70], [70, None], *MEN[71:]], "age 70 is missing"),
        ([*MEN[:70], *MEN[71:]], "age 70 is missing"),
        ([*MEN[:70], [70, CellError("#N/A")], *MEN[71:]], "row 71, column 2.*#N/A"),
        ([[*row, 1] for row in MEN], "not recognised"),
        ([["age", "px"], *MEN], "looks like px"),
        ([["age", "qx hombres", "qx mujeres"], *([*row, 0.1] for row in MEN)], "several qx"),
        ([["age", "qx", "select_1"], *([*row, 0.1] for row in MEN)], "no gap"),
        (0.02, "not recognised"),
        ([0.01] * 100_000, "too large"),
        ("EMSSA-97", "Did you mean.*EMSSAH-97"),
        ("EMSSA-09", "not bundled"),
        ("PERM2000P", "not bundled"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(InputError, match=f"table: .*{message}"):
        ANNUITY_AX(table, 65, 0.05)
