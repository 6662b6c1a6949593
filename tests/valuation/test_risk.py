from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.cells import frame
from tests.support.valuation import notes_of
from tests.valuation.test_portfolio import MEN, WOMEN, mixed
from vitalicia import InputError, formulas
from vitalicia.data.surface import Surface
from vitalicia.forecast import forecast_mortality, simulate
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas import (
    ANNUITY_AX,
    GENERATIONAL_TABLE,
    INSURANCE_AX,
    LONGEVITY_COST,
    PENSION_PLAN,
    PORTFOLIO_RISK,
)
from vitalicia.formulas.results import block_rows
from vitalicia.formulas.table_argument import mortality
from vitalicia.parallel.remembered import forget
from vitalicia.tables.generational import CohortTable
from vitalicia.valuation import read_portfolio, risk, simulate_portfolio, value_portfolio
from vitalicia.valuation.scenarios import revision


def valued(policies, rate=0.04):
    return value_portfolio(read_portfolio(pd.DataFrame(policies)), mortality(MEN), rate, mortality(WOMEN))


def alike(count, age=65, **more):
    return {
        "sex": ["H"],
        "age": [age],
        "amount": [1],
        "count": [count],
        **{key: [value] for key, value in more.items()},
    }


@pytest.fixture(scope="module")
def forecast():
    return forecast_mortality(us_rates("male"), None, 90, "svd")


@pytest.mark.parametrize("count", [1, 50, 1_000_000])
def test_process_risk_has_the_textbook_variance(count):
    first, second = (INSURANCE_AX(MEN, 65, rate) for rate in (0.04, 1.04**2 - 1))
    deviation = np.sqrt(count * (second - first**2)) * 1.04 / 0.04
    found = simulate_portfolio(valued(alike(count)), None, 4000, seed=1)
    assert found.process.std() == pytest.approx(deviation, rel=0.04)
    assert abs(found.process.mean()) < 4 * deviation / np.sqrt(4000)
    assert found.summary()["sd_trend"] is None
    assert "only process risk" in found.notes[-1].en


def test_moments_agree_with_lives_simulated_one_by_one(monkeypatch):
    value = valued(mixed(100, 5))
    one_by_one = simulate_portfolio(value, None, 6000)
    monkeypatch.setattr(risk, "SIMULATED_LIVES", 1)
    from_moments = simulate_portfolio(value, None, 6000)
    assert from_moments.process.std() == pytest.approx(one_by_one.process.std(), rel=0.04)
    assert from_moments.one_year_process.std() == pytest.approx(one_by_one.one_year_process.std(), rel=0.04)
    assert abs(one_by_one.process.mean()) < 4 * one_by_one.process.std() / np.sqrt(6000)


def test_one_year_process_var_is_a_binomial_quantile():
    lives, q = 3000, MEN[65][1]
    per_survivor = ANNUITY_AX(MEN, 66, 0.04, due=True) / 1.04
    expected = (lives * q - stats.binom.ppf(0.005, lives, q)) * per_survivor
    found = simulate_portfolio(valued(alike(lives)), None, 4000, seed=2).summary()
    assert found["one_year_var"] == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize(("exact_ages", "tolerance"), [(False, 1e-6), (True, 0.02)])
def test_scenarios_agree_with_a_full_revaluation(forecast, exact_ages, tolerance):
    policies = mixed(300, 5)
    if not exact_ages:
        policies = policies.assign(
            age=policies["age"] // 1, spouse_age=policies["spouse_age"] // 1, frequency=1, deferral=3
        )
    value = valued(policies)
    found = simulate_portfolio(value, forecast, 100, seed=3)
    expected = []
    for ratio in simulate(forecast, 6, seed=3) / forecast.mx.values:
        tables = [
            CohortTable(
                first_age=table.first_age,
                qx=1 - (1 - table.qx[:, None]) ** ratio[np.minimum(table.ages, 100)],
                first_year=2008,
            )
            for table in value.basis.tables
        ]
        expected.append(value_portfolio(value.portfolio, tables[0], 0.04, tables[1], 2008).reserve - value.reserve)
    assert (found.trend + found.parameter)[:6] == pytest.approx(expected, abs=tolerance * np.std(expected))


def test_one_more_year_revises_a_random_walk_as_refitting_its_drift_would(forecast):
    steps = len(forecast.history.years) - 1
    assert revision(forecast)[70] == pytest.approx(1 + np.arange(90) / (steps + 1))


@pytest.mark.parametrize("model", ["auto", "cbd", "apc"])
def test_other_models_reveal_part_of_their_risk_in_a_year_even_with_an_empty_age(model):
    rates = us_rates("male")
    exposure = np.full((41, 30), 1e5)
    exposure[-1] = 0
    deaths, exposed = (
        Surface(rates.ages[60:], rates.years[-30:], values) for values in (rates.values[60:, -30:] * exposure, exposure)
    )
    found = simulate_portfolio(valued(alike(10**6)), forecast_mortality(deaths, exposed, 50, model), 300)
    runoff = found.trend + found.parameter
    assert 0.1 < found.one_year_systematic.std() / runoff.std() < 0.9
    assert np.corrcoef(found.one_year_systematic, runoff)[0, 1] > 0.1


def test_process_risk_diversifies_and_the_others_do_not(forecast):
    small, large = (simulate_portfolio(valued(alike(count)), forecast, 1000).summary() for count in (10_000, 1_000_000))
    assert large["sd_process"] / small["sd_process"] == pytest.approx(10, rel=0.1)
    assert large["sd_trend"] / small["sd_trend"] == pytest.approx(100)
    assert large["sd"] ** 2 == pytest.approx(
        sum(large[f"sd_{part}"] ** 2 for part in ("process", "trend", "parameter")), rel=0.1
    )
    assert 0 < large["one_year_var"] < large["one_year_tvar"] < large["runoff_var"] < large["runoff_tvar"]
    lighter = [[age, 0.8 * q if q < 1 else 1] for age, q in MEN]
    assert small["shock"] == pytest.approx(10_000 * (ANNUITY_AX(lighter, 65, 0.04) - ANNUITY_AX(MEN, 65, 0.04)))


def test_var_and_tvar_of_known_losses():
    losses, none = np.arange(10_001.0), np.zeros(10_001)
    found = replace(
        simulate_portfolio(valued(alike(1)), None, 100),
        process=losses,
        trend=none,
        parameter=none,
        one_year_process=none,
        one_year_systematic=none,
    ).summary()
    assert (found["runoff_var"], found["runoff_tvar"]) == pytest.approx((9950, 9975), abs=0.6)


def test_hedges(forecast):
    found = simulate_portfolio(valued(alike(5000)), forecast, 1000)
    quota, swap, index = (found.summary(0.995, hedge, 0.6, 0.03) for hedge in ("cuota parte", "swap", "index_swap"))
    assert quota["net_reserve"] == pytest.approx(0.4 * quota["reserve"])
    assert (swap["net_reserve"], swap["hedge_cost"]) == pytest.approx((swap["reserve"], 0.018 * swap["reserve"]))
    assert quota["net_runoff_var"] == swap["net_runoff_var"] == pytest.approx(0.4 * swap["runoff_var"])
    assert swap["net_sd"] < index["net_sd"] < index["sd"]
    assert found.summary(0.995, "index_swap", 1)["net_sd"] == pytest.approx(index["sd_process"])


def test_the_worksheet_function_repeats_with_its_seed():
    def summary(seed):
        history = block_rows(us_rates("male"))
        return dict(PORTFOLIO_RISK(pd.DataFrame(alike(20, 85)), MEN, 0.04, deaths=history, scenarios=1000, seed=seed))

    assert summary(1) == summary(1) != summary(2)
    assert 0 < summary(1)["sd_trend"] < summary(1)["sd_process"]
    classes = frame(PORTFOLIO_RISK(pd.DataFrame(alike(20)), MEN, 0.04, output="distribution", scenarios=1000))
    assert classes["runoff"].sum() == pytest.approx(1)
    with pytest.raises(InputError, match="at least 1000"):
        PORTFOLIO_RISK(pd.DataFrame(alike(20)), MEN, 0.04, scenarios=200)


def test_the_cost_of_a_static_table():
    table = GENERATIONAL_TABLE(MEN, 0.015, 2025, "geometric")
    cohort = [[age, q * 0.985 ** (age - 40) if q < 1 else 1] for age, q in MEN[40:]]
    prices = {
        "annuity": lambda on: ANNUITY_AX(on, 40, 0.04, None, 25),
        "insurance": lambda on: INSURANCE_AX(on, 40, 0.04),
        "pension_plan": lambda on: 1 / PENSION_PLAN(on, 40, 65, 0.04, 1),
    }
    for product, price in prices.items():
        static, dynamic = price(MEN), price(cohort)
        found = LONGEVITY_COST(table, [40, 50], 0.04, 2025, product, None, 65)[1]
        assert found == pytest.approx([40, static, dynamic, dynamic - static, dynamic / static - 1])
    with pytest.raises(InputError, match="changes with the year"):
        LONGEVITY_COST(MEN, 40, 0.04, 2025)


def test_one_simulation_serves_every_output_and_a_changed_input_gets_its_own(monkeypatch):
    runs = []
    monkeypatch.setattr(formulas.longevity, "simulate_portfolio", lambda *a: runs.append(1) or simulate_portfolio(*a))
    forget()
    given = {"policies": [["age", "amount"], [70, 100]], "table": "EMSSAH-97", "rate": 0.03, "scenarios": 1000}

    def ask(**changed):
        return PORTFOLIO_RISK(**given | changed)

    said, first = notes_of(ask), ask()
    assert "process" in said
    assert notes_of(lambda: ask(output="distribution", hedge="swap")) == said
    assert ask(level=0.9) != first
    assert len(runs) == 1
    changes = [
        {"seed": 1},
        {"rate": 0.04},
        {"rate": formulas.YIELD_CURVE([1, 10, 30], [0.02, 0.03, 0.04])},
        {"table": "EMSSAM-97"},
        {"table": GENERATIONAL_TABLE("EMSSAH-97", 0.01, 1997, "geometric"), "year": 2025},
        {"policies": [["age", "amount"], [71, 100]]},
        {"deaths": block_rows(us_rates("male")), "model": "svd"},
        {"deaths": block_rows(us_rates("male")), "model": "svd", "exclude": 2007},
    ]
    for count, changed in enumerate(changes, 2):
        assert ask(**changed) == ask(**changed) != first
        assert len(runs) == count
    forget()
    assert ask() == first
