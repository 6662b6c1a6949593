"""Real tables, counts and blocks, spoiled as people spoil them, through every function that takes one.

Each result is close to the unspoiled one, or is an error that says what to do. docs/valuation.md lists the spoilings
that no check can see; those are not made here.
"""

import re

import numpy as np
import pytest

from tests.support.cells import frame
from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.forecast.us_rates import us_rates

pytestmark = pytest.mark.filterwarnings("ignore::vitalicia.messages.DataWarning")

CURE = re.compile(
    r"\b(use|give|include|select|check|type|head|sort|swap|leave|omit|correct|divide|join|forecast|take|get|add|close"
    r"|fill|extend|drop|put|remove|merge|make|choose|change|required)\b",
    re.IGNORECASE,
)
R, YEAR, GROUPS = 0.035, 2008, [0, 1, *range(5, 90, 5)]
POLICIES = [["age", "amount"], [65, 1], [58, 2]]
US = {sex: us_rates(sex) for sex in ("male", "female")}


def at(rows, column, age=65):
    table = frame(rows)
    return table[column][table["age"] == age].item()


def price(table):
    return f.ANNUITY_AX(table, 65, R, year=YEAR)


def pairs(*columns):
    return [list(row) for row in zip(*columns, strict=True)]


ON_TABLES = {
    "ABRIDGE_TABLE": lambda t: at(f.ABRIDGE_TABLE(t), "ex"),
    "ACTUAL_EXPECTED": lambda t: frame(f.ACTUAL_EXPECTED([["age", "deaths", "exposure"], [62, 9, 900]], t, year=YEAR))[
        "expected"
    ].iloc[-1],
    "ADJUST_TABLE": lambda t: price(f.ADJUST_TABLE(t, 0.9)),
    "ANNUITY_AX": price,
    "CLOSE_TABLE": lambda t: price(f.CLOSE_TABLE(t)),
    "COHORT_TABLE": lambda t: price(f.COHORT_TABLE(t, 65, YEAR)),
    "COMMUTATION": lambda t: at(rows := f.COMMUTATION(t, R), "Nx") / at(rows, "Dx"),
    "COMPARE_TABLES": lambda t: at(f.COMPARE_TABLES(t, "GRM-95", R, [65], YEAR), "annuity_ratio"),
    "DEATH_QX": lambda t: f.DEATH_QX(t, 40, 20, year=YEAR),
    "GENERATIONAL_TABLE": lambda t: price(f.GENERATIONAL_TABLE(t, 0.01, 2000, "geometric")),
    "INSURANCE_AX": lambda t: f.INSURANCE_AX(t, 35, R, 30, year=YEAR),
    "JOINT_ANNUITY": lambda t: f.JOINT_ANNUITY("GRM-95", 65, t, 62, R, year=YEAR),
    "JOINT_INSURANCE": lambda t: f.JOINT_INSURANCE(t, 65, "GRF-95", 62, R, year=YEAR),
    "LIFE_EXPECTANCY": lambda t: f.LIFE_EXPECTANCY(t, 50, year=YEAR),
    "LONGEVITY_COST": lambda t: at(f.LONGEVITY_COST(t, [65], R, YEAR, static_table="GKM-80"), "dynamic"),
    "MORTALITY_FORCE": lambda t: f.MORTALITY_FORCE(t, 62.5, year=YEAR),
    "NET_PREMIUM": lambda t: f.NET_PREMIUM(t, 40, R, year=YEAR),
    "NET_RESERVE": lambda t: f.NET_RESERVE(t, 40, R, 20, year=YEAR),
    "PENSION_INCOME": lambda t: f.PENSION_INCOME(t, 65, R, 1000, year=YEAR),
    "PENSION_PLAN": lambda t: dict(f.PENSION_PLAN(t, 40, 65, R, 1, year=YEAR, output="summary"))["pension"],
    "PORTFOLIO_RISK": lambda t: dict(f.PORTFOLIO_RISK(POLICIES, t, R, year=YEAR, scenarios=100, level=0.9))["reserve"],
    "PORTFOLIO_VALUE": lambda t: dict(f.PORTFOLIO_VALUE(POLICIES, t, R, year=YEAR))["reserve"],
    "RENTA_VITALICIA": lambda t: f.RENTA_VITALICIA(t, 65, R, 1, year=YEAR),
    "SELECTION_FACTOR": lambda t: dict(f.SELECTION_FACTOR(t, "GRM-95", "flat", 45, 59, YEAR))["factor"],
    "SELECT_TABLE": lambda t: price(f.SELECT_TABLE(t, [0.5])),
    "SURVIVAL_PX": lambda t: f.SURVIVAL_PX(t, 40, 35, year=YEAR),
    "SURVIVORSHIP_RATIOS": lambda t: at(f.SURVIVORSHIP_RATIOS(t), "ratio"),
}


def spoiled_tables(ages, qx, random):
    mx, lx = qx / (1 - qx / 2), np.append(1, np.cumprod(1 - qx[:-1]))
    rows, cut = pairs(ages, qx), int(random.integers(85, 95)) - ages[0]
    fifth = np.flatnonzero(np.isin(ages, [*GROUPS, 90, 95]) | (ages == ages[0]))
    grouped = 1 - np.append(lx[fifth][1:], 0) / lx[fifth]
    yield "cut old", rows[:cut]
    yield "cut young", rows[: int(random.integers(60, 85)) - ages[0]]
    yield "cut at both ends", rows[10:cut]
    yield "cut rates", [["age", "mx"], *pairs(ages, mx)[:cut]]
    yield "cut survivors", [["age", "lx"], *pairs(ages, 1e5 * lx)[:cut]]
    yield "a row lost", rows[:50] + rows[51:]
    yield "a row twice", rows[:50] + rows[49:]
    yield "values a row down", pairs([*ages, None], [None, *qx])
    yield "values a row up", [["age", qx[0]], *pairs(ages, [*qx[1:], None])]
    yield "reversed", rows[::-1]
    yield "values reversed", [["age", "qx"], *pairs(ages, qx[::-1])]
    yield "cut values reversed", pairs(ages[:cut], qx[:cut][::-1])
    yield "columns swapped", pairs(qx, ages)
    yield "headed columns swapped", [["qx", "age"], *pairs(qx, ages)]
    yield "no ages", qx.tolist()
    yield "no ages, from later", ["qx", *qx[int(random.integers(5, 40)) :]]
    yield "row numbers for ages", [["", "age", "qx"], *pairs(range(1, len(ages) + 1), ages, qx)]
    yield "across", [ages.tolist(), qx.tolist()]
    yield "px unlabelled", pairs(ages, 1 - qx)
    yield "px as qx", [["age", "qx"], *pairs(ages, 1 - qx)]
    yield "qx as px", [["age", "px"], *rows]
    yield "lx unlabelled", pairs(ages, lx)
    yield "lx as mx", [["age", "mx"], *pairs(ages, 1e5 * lx)]
    yield "qx as lx", [["age", "lx"], *rows]
    yield "dx unlabelled", pairs(ages, lx * qx)
    yield "dx as qx", [["age", "qx"], *pairs(ages, lx * qx)]
    yield "dx", [["age", "dx"], *pairs(ages, lx * qx)]
    yield "logarithms", pairs(ages, np.log(qx))
    yield "per cent", pairs(ages, 100 * qx)
    yield "per cent, working ages", [row for row in pairs(ages, 100 * qx) if row[1] < 1 and 15 <= row[0] < 60]
    yield "per thousand", [["age", "qx"], *pairs(ages, 1000 * qx)]
    yield "rates per thousand", [["age", "mx"], *pairs(ages, 1000 * mx)]
    yield "divided again", pairs(ages, qx / random.choice([100, 1000]))
    yield "headed, divided again", [["age", "qx"], *pairs(ages, qx / random.choice([100, 1000]))]
    yield "abridged", [["age", "nqx"], *pairs(ages[fifth], grouped)]
    yield "abridged and cut", [["age", "qx"], *pairs(ages[fifth], grouped)[: -int(random.integers(1, 7))]]
    yield "abridged, unlabelled", pairs(ages[fifth], grouped)
    yield "abridged, no ages", grouped.tolist()
    yield "abridged q as mx", [["age", "mx"], *pairs(ages[fifth], grouped)]
    yield "every fifth age", [["age", "qx"], *pairs(ages[fifth], qx[fifth])]
    yield "two sexes", pairs(ages, qx, 0.7 * qx)
    yield "two sexes, no ages", pairs(qx, 0.7 * qx)
    yield "two sexes, headed", [["edad", "hombres", "mujeres"], *pairs(ages, 0.7 * qx, qx)]
    yield "two sexes, headed, no ages", [["hombres", "mujeres"], *pairs(0.7 * qx, qx)]
    yield "two sexes, two qx", [["edad", "qx hombres", "qx mujeres"], *pairs(ages, 0.7 * qx, qx)]
    yield "two sexes, stacked", rows + rows
    yield "a total row", [*rows, ["Total", qx.sum()]]


def real_tables():
    for name in ("EMSSAH-97", "CSO 1980 Female", "RV08 Mujeres"):
        yield np.array(frame(f.STANDARD_TABLE(name))["age"]), np.array(frame(f.STANDARD_TABLE(name))["qx"])
    yield np.arange(101), np.append(-np.expm1(-US["female"].values[:100, -1]), 1)


def wrong_results(call, whole, spoiled, tolerance):
    """Those that are neither close to the whole one's nor refused with a cure."""
    try:
        expected = call(whole)
    except InputError:
        expected = np.nan
    for name, one in spoiled:
        try:
            found = call(one)
        except InputError as error:
            if not CURE.search(error.text.en):
                yield name, error.text.en
            continue
        # A blank is no figure.
        if found is not None and found != pytest.approx(expected, rel=tolerance):
            yield name, found, expected


@pytest.mark.parametrize("name", ON_TABLES)
def test_spoiled_tables(name):
    for seed, (ages, qx) in enumerate(real_tables()):
        assert ON_TABLES[name](pairs(ages, qx)) > 0
        spoiled = spoiled_tables(ages, qx, np.random.default_rng(seed))
        assert list(wrong_results(ON_TABLES[name], pairs(ages, qx), spoiled, 0.02)) == []


def test_spoiled_columns_of_a_life_table():
    def e65(table):
        rows = [row if isinstance(row, list) else [row] for row in table]
        columns = [list(column) for column in zip(*rows, strict=True)]
        ages = columns[0] if len(columns) > 1 else None
        found = frame(
            f.LIFE_TABLE(columns[1] if len(columns) == 2 else [row[bool(ages) :] for row in rows], None, ages)
        )
        return next((ex for age, ex in zip(found["age"], found["ex"], strict=True) if age == 65 and ex == ex), None)

    for seed, (ages, qx) in enumerate(real_tables()):
        spoiled = spoiled_tables(ages, qx, np.random.default_rng(seed))
        assert list(wrong_results(e65, pairs(ages, qx), spoiled, 0.02)) == []


def rate_near_62(rows, column="mx"):
    table = frame(rows)
    ages = table["age"].map(lambda age: int(str(age).rstrip("+").split("-")[0]))
    return table[column][(ages >= 60) & (ages < 65)].mean()


ON_COUNTS = {
    "COMPARE_GRADUATIONS": lambda c: rate_near_62(f.COMPARE_GRADUATIONS(*c, "poisson", "mx"), "poisson"),
    "EXPECTANCY_INTERVAL": lambda c: at(f.EXPECTANCY_INTERVAL(*c), "ex"),
    "FIT_LAW": lambda c: rate_near_62(f.FIT_LAW(*c, "gompertz", from_age=50, to_age=74)),
    "FIT_PIECEWISE": lambda c: rate_near_62(f.FIT_PIECEWISE(*c, [50, 70])),
    "GRADUATE": lambda c: rate_near_62(f.GRADUATE(*c)),
    "GRADUATED_TABLE": lambda c: price(f.GRADUATED_TABLE(*c)),
    "GRADUATION_TESTS": lambda c: len(f.GRADUATION_TESTS(*c[:2], "MEX 2000 Hombres", c[2])),
    "QX_TABLE": lambda c: price(f.QX_TABLE(*c)),
}


def spoiled_counts(deaths, people, random):
    ages, cut = list(range(len(deaths))), int(random.integers(85, 95))
    grouped = [np.add.reduceat(counts, GROUPS) for counts in (deaths, people)]
    yield "cut old", (deaths[:cut], people[:cut], ages[:cut])
    yield "cut old, no ages", (deaths[:cut], people[:cut], None)
    yield "working ages", (deaths[20:76], people[20:76], ages[20:76])
    yield "from later, no ages", (deaths[15:], people[15:], None)
    yield "deaths a row up", (deaths[1:], people[:-1], None)
    yield "people a row short", (deaths, people[1:], ages)
    yield "reversed", (deaths[::-1], people[::-1], ages)
    yield "reversed, no ages", (deaths[::-1], people[::-1], None)
    yield "deaths reversed", (deaths[::-1], people, ages)
    yield "people reversed", (deaths, people[::-1], ages)
    yield "swapped", (people, deaths, ages)
    yield "headers swapped", (["población", *people], ["defunciones", *deaths], ages)
    yield "deaths twice", (deaths, deaths, ages)
    yield "rates for deaths", (deaths / people, people, ages)
    yield "deaths in thousands", (deaths / 1000, people, ages)
    yield "people in thousands", (deaths, people / 1000, ages)
    yield "people as shares", (deaths, people / people.sum(), ages)
    yield "a total last", (np.append(deaths, deaths.sum()), np.append(people, people.sum()), None)
    yield "a total first", (np.append(deaths.sum(), deaths), np.append(people.sum(), people), None)
    yield "a total with its label", (np.append(deaths, deaths.sum()), np.append(people, people.sum()), [*ages, "Total"])
    yield "unknown ages last", (np.append(deaths, deaths.sum() / 200), np.append(people, people.sum() / 80), None)
    yield "abridged", (*grouped, GROUPS)
    yield "abridged, no ages", (*grouped, None)
    yield "abridged and cut", (grouped[0][:-3], grouped[1][:-3], GROUPS[:-3])
    yield "two sexes", (pairs(deaths, deaths), pairs(people, people), ages)
    yield "two sexes, stacked", (np.tile(grouped[0], 2), np.tile(grouped[1], 2), None)


@pytest.mark.parametrize("name", ON_COUNTS)
def test_spoiled_counts(name):
    for seed, sex in enumerate(("male", "female")):
        ages, deaths, people = mexico_2010(sex)
        assert ON_COUNTS[name]((deaths, people, ages.cells())) > 0
        spoiled = spoiled_counts(deaths, people, np.random.default_rng(seed))
        assert list(wrong_results(ON_COUNTS[name], (deaths, people, ages.cells()), spoiled, 0.05)) == []


def block(corner, values, ages, years):
    return [[corner, *years], *([age, *row] for age, row in zip(ages, values.tolist(), strict=True))]


def spoiled_blocks(mx, ages, years, random):
    qx, cut = mx / (1 + mx / 2), int(random.integers(85, 95)) - ages[0]
    yield "cut old", block("mx", mx[:cut], ages[:cut], years)
    yield "qx cut old", block("qx", qx[:cut], ages[:cut], years)
    yield "cut young", block("mx", mx[:35], ages[:35], years)
    yield "qx", block("qx", qx, ages, years)
    yield "px", block("px", 1 - qx, ages, years)
    yield "px unlabelled", block(None, 1 - qx, ages, years)
    yield "expectancies", block("ex", 1 / mx, ages, years)
    yield "deaths", block("defunciones", mx / 2, ages, years)
    yield "ages reversed", block("mx", mx[::-1], ages[::-1], years)
    yield "values reversed", block("mx", mx[::-1], ages, years)
    yield "years reversed", block("mx", mx[:, ::-1], ages, years[::-1])
    yield "transposed", block("mx", mx.T, years, ages)
    yield "no years", block("mx", mx, ages, years)[1:]
    yield "no ages", [row[1:] for row in block("mx", mx, ages, years)]
    yield "per thousand", block("mx", 1000 * mx, ages, years)
    yield "divided again", block("edad", mx / 1000, ages, years)
    yield "logarithms", block("mx", np.log(mx), ages, years)
    yield "q of every fifth age", block("qx", qx[::5], ages[::5], years)
    yield "two sexes", block("mx", np.hstack([mx, mx]), ages, years + years)
    yield "two sexes, stacked", block("mx", np.vstack([mx, mx]), ages + ages, years)


@pytest.mark.parametrize("name", ON_TABLES)
def test_spoiled_blocks_as_tables(name):
    mx, ages, years = US["male"].values[30:100, ::3], list(range(30, 100)), list(range(2008, 2085, 4))
    spoiled = spoiled_blocks(mx, ages, years, np.random.default_rng(0))
    assert list(wrong_results(ON_TABLES[name], block("mx", mx, ages, years), spoiled, 0.02)) == []


def cell(rows, age=65, column=1):
    return next((row[column] for row in rows[1:] if row[0] == age), None)


ON_BLOCKS = {
    "COMPARE_FORECASTS": lambda b: len(f.COMPARE_FORECASTS(*b, 5, "lc")),
    "GRADUATE": lambda b: cell(f.GRADUATE(*b, None, "poisson", [100, 100])),
    "IMPROVEMENT_FACTORS": lambda b: 1 - cell(f.IMPROVEMENT_FACTORS(*b)),
    "LEE_CARTER_FORECAST": lambda b: cell(f.LEE_CARTER_FORECAST(*b, 5)),
    "MORTALITY_BOOTSTRAP": lambda b: len(f.MORTALITY_BOOTSTRAP(*b, replicates=10)[0]),
    "MORTALITY_FIT": lambda b: cell(f.MORTALITY_FIT(*b, "lc", "fitted")),
    "MORTALITY_FORECAST": lambda b: cell(f.MORTALITY_FORECAST(*b, 5, "lc", "ex")),
    "MORTALITY_SIMULATE": lambda b: len(f.MORTALITY_SIMULATE(*b, 5, model="lc", paths=10)),
}


@pytest.mark.parametrize("name", ON_BLOCKS)
def test_spoiled_blocks_of_history(name):
    mx, ages, years = US["male"].values[50:100, -20:], list(range(50, 100)), US["male"].years[-20:].tolist()
    people = 2e6 * np.exp(-np.cumsum(mx, axis=0))
    deaths = np.round(mx * people)

    def of(values, corner="age"):
        return block(corner, values, ages, years)

    spoiled = [(how, (one, None)) for how, one in spoiled_blocks(mx, ages, years, np.random.default_rng(0))]
    spoiled += [
        ("rates", (of(mx, "mx"), None)),
        ("swapped", (of(people), of(deaths))),
        ("deaths alone", (of(deaths), None)),
        ("rates with exposure", (of(mx, "mx"), of(people))),
        ("unlabelled rates with exposure", (of(mx), of(people))),
        ("deaths in thousands", (of(deaths / 1000), of(people))),
        ("people in thousands", (of(deaths), of(people / 1000))),
        ("counts reversed", (of(deaths[::-1]), of(people[::-1]))),
        ("a year apart", (of(deaths), block("age", people, ages, [year + 1 for year in years]))),
    ]
    assert ON_BLOCKS[name]((of(deaths), of(people))) > 0
    assert list(wrong_results(ON_BLOCKS[name], (of(deaths), of(people)), spoiled, 0.04)) == []


def test_no_function_is_left_out():
    def taking(*names):
        return {name for name, one in f.FORMULAS.items() if set(names) & {argument.name for argument in one.arguments}}

    assert taking("table", "table_x") - set(ON_TABLES) == set()
    # These describe or rearrange counts whatever they are, or take blocks that the forecasts above are given.
    others = {"COMMON_AGES", "DATA_QUALITY", "NET_MIGRATION", "LI_LEE_FORECAST", "PORTFOLIO_RISK"}
    assert taking("deaths") - {*ON_COUNTS, *ON_BLOCKS} <= others
