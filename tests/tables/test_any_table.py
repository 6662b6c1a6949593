"""Every function that takes a table takes any table, and hands on its context and notes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from vitalicia import InputError, tables, valuation
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.forecast import lee_carter
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.convert import block
from vitalicia.graduation import graduate
from vitalicia.messages import Text, collect_notes
from vitalicia.results import Context

DOUBT, CONTEXT = Text("Año de pandemia.", "A pandemic year."), Context(("file.csv",), "Colima", "male", (2020,))
STANDARD = tables.standard_table("EMSSAH-97")
POLICIES = valuation.read_portfolio({"age": [65], "amount": [1]})


def value(table):
    return valuation.value_portfolio(POLICIES, table, 0.035, year=2020)


# Each use gives a result, and says how to take one figure from it.
PERIOD_USES = {
    "abridge": (tables.abridge, lambda made: made.expectancy(65)),
    "adjust_table": (lambda t: tables.adjust_table(t, 0.9), None),
    "close_table": (lambda t: tables.close_table(t, from_age=90), None),
    "commutation": (lambda t: valuation.commutation(t, 0.035), lambda made: made.Nx[50] / made.Dx[50]),
    "generational_table": (lambda t: tables.generational_table(t, 0.01, 2000, "geometric"), None),
    "select_table": (lambda t: tables.select_table(t, [[0.0001]]), None),
    "survival_table": (tables.survival_table, None),
    "survivorship_ratios": (lambda t: tables.survivorship_ratios(t)[1][10], float),
    "with_select_period": (lambda t: tables.with_select_period(t, [0.5]), None),
}
USES = {
    "annuity": (lambda t: valuation.annuity(t, 65, 0.035, year=2020), float),
    "contract": (lambda t: valuation.contract(t, 40, 0.035, year=2020), lambda made: made.premium()),
    "force_of_mortality": (lambda t: tables.force_of_mortality(t, 65, year=2020), float),
    "insurance": (lambda t: valuation.insurance(t, 65, 0.035, year=2020), float),
    "joint_annuity": (lambda t: valuation.joint_annuity("EMSSAM-97", 60, t, 65, 0.035, year=2020), float),
    "joint_insurance": (lambda t: valuation.joint_insurance(t, 60, t, 65, 0.035, year=2020), float),
    "life_expectancy": (lambda t: tables.life_expectancy(t, 65, 2020), float),
    "pension_factor": (lambda t: valuation.pension_factor(t, 65, 0.035, year=2020), float),
    "pension_plan": (lambda t: valuation.pension_plan(t, 40, 65, 0.035, 1, year=2020), lambda made: made.pension),
    "simulate_portfolio": (
        lambda t: valuation.simulate_portfolio(value(t), None, 100),
        lambda made: made.process.std(),
    ),
    "static_cost": (
        lambda t: valuation.static_cost(t, [65], 0.035, 2020, static_table="GRM-80"),
        lambda made: made.dynamic[0],
    ),
    "value_portfolio": (value, lambda made: made.reserve),
}


@pytest.fixture(scope="module")
def results():
    ages, deaths, population = mexico_2010()
    life = tables.life_table_from_counts(deaths, population, ages)
    made = [STANDARD, life, graduate(deaths, population, ages), lee_carter(us_rates("male"), None, 120)]
    made = [replace(one, notes=(DOUBT,), context=CONTEXT) for one in made]
    return [tables.close_table(made[1]), *made]


@pytest.mark.parametrize("name", [*PERIOD_USES, *USES])
def test_every_form_of_one_table_gives_one_figure(name):
    use, figure = (PERIOD_USES | USES)[name]
    figure = figure or (lambda made: valuation.annuity(made, 65, 0.035, year=2020))
    series = pd.Series(STANDARD.qx, pd.Index(STANDARD.ages, name="age"))
    forms = ["EMSSAH-97", STANDARD, STANDARD.to_frame(), series, tables.life_table(series)]
    with collect_notes():
        figures = [figure(use(form)) for form in forms]
    np.testing.assert_allclose(figures, figures[0], rtol=1e-4)


@pytest.mark.parametrize("name", [*PERIOD_USES, *USES])
def test_context_and_notes_pass_through(name, results):
    use = (PERIOD_USES | USES)[name][0]
    if name in PERIOD_USES and name != "close_table":
        with pytest.raises(InputError, match="COHORT_TABLE"):
            use(results[-1])
    for table in results[:-1] if name in PERIOD_USES else results:
        with collect_notes() as announced:
            made = use(table)
        assert DOUBT in getattr(made, "notes", announced)
        if hasattr(made, "notes"):
            assert replace(made.context, method=(), improvement="") == CONTEXT


def test_a_standard_table_knows_its_name_and_sex():
    assert tables.close_table("EMSSAM-97").context == Context(("EMSSAM-97",), "", "female", (), ("closure kannisto",))


@pytest.mark.parametrize(
    ("corner", "quantity"),
    [("q(x) hombres", "qx"), ("nMx", "mx"), ("Defunciones", "deaths"), ("Lx", "nLx"), ("edad\\año", ""), (None, "")],
)
def test_a_block_keeps_what_its_corner_says(corner, quantity):
    assert block([[corner, 2000], [60, 0.01]]).quantity == quantity
