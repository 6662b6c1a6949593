import datetime

import numpy as np
import pandas as pd
import pytest

from tests.support.cells import frame
from tests.support.valuation import gompertz, notes_of, slow_annuity, survival
from vitalicia import InputError
from vitalicia.formulas import ANNUITY_AX, GENERATIONAL_TABLE, JOINT_ANNUITY, PORTFOLIO_VALUE, YIELD_CURVE, CellError
from vitalicia.tables import standard_table
from vitalicia.valuation import annuity, read_portfolio, value_portfolio

TABLES = {"H": gompertz(), "M": gompertz(10, 114, 2.5e-5)}
MEN, WOMEN = TABLES.values()


def mixed(count, seed):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "sex": random.choice(["H", "M"], count),
            "age": random.uniform(40, 110.9, count).round(seed % 3),
            "amount": random.uniform(100, 1000, count),
            "count": random.integers(1, 4, count),
            "frequency": random.choice([1, 4], count),
            "due": random.integers(0, 2, count),
            "deferral": random.choice([0, 0, 5, 2.3, 0.25], count),
            "term": random.choice([np.nan, np.nan, 10, 7.6], count),
            "guarantee": random.choice([0, 0, 5, 12.5], count),
            "growth": random.choice([0, 0.03], count),
            "spouse_age": random.uniform(30, 100, count),
            "spouse_sex": random.choice(["H", "M"], count),
            "spouse_share": random.choice([0, 0.6], count),
        }
    ).assign(age=lambda policies: policies["age"].clip(upper=110.9))


def slowly(policy, rate):
    def paid(time):
        own = survival(TABLES[policy.sex], policy.age, time)
        widowed = policy.spouse_share and survival(TABLES[policy.spouse_sex], policy.spouse_age, time)
        return own + policy.spouse_share * (1 - own) * widowed

    term = 90 if np.isnan(policy.term) else policy.term
    terms = (term, policy.deferral, policy.frequency, policy.due, policy.growth, policy.guarantee)
    return policy.amount * policy.count * slow_annuity(paid, rate, *terms)


@pytest.mark.parametrize(
    ("seed", "rate", "discount"),
    [
        (0, 0.04, 0.04),
        (1, -0.01, -0.01),
        (2, YIELD_CURVE([3, 200], [0.01, 0.05], "forward"), lambda t: 1.01 ** -min(t, 3) * 1.05 ** -max(t - 3, 0)),
    ],
)
def test_each_reserve_is_the_sum_of_its_payments(seed, rate, discount):
    policies = mixed(120, seed)
    expected = [slowly(policy, discount) for policy in policies.itertuples()]
    reserves = frame(PORTFOLIO_VALUE(policies, MEN, rate, WOMEN, None, "policies"))["reserve"]
    assert reserves.to_numpy() == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert frame(PORTFOLIO_VALUE(policies, MEN, rate, WOMEN, None, "flujos"))["present_value"].sum() == pytest.approx(
        sum(expected)
    )


@pytest.mark.parametrize("due", [0, 1])
def test_cash_flows_fall_in_their_years(due):
    policies = mixed(60, 4).assign(due=due)
    flows = frame(PORTFOLIO_VALUE(policies, MEN, 0.04, WOMEN, None, "cash_flows"))["payments"]
    for year in (0, 5):
        inside = lambda time, year=year: year <= time + (1e-9 if due else -1e-9) < year + 1  # noqa: E731
        assert flows[year] == pytest.approx(sum(slowly(policy, inside) for policy in policies.itertuples()))


def test_dates_spanish_headers_and_a_generational_table():
    table = GENERATIONAL_TABLE(MEN, 0.015, 2000, "exponential")
    rows = [
        ["Póliza", "Fecha de nacimiento", "Pensión mensual", "Edad de retiro", "Sucursal"],
        ["a", "30/04/1970", 1000, 65, "Centro"],
        ["b", 25688, 1000, 65, "Centro"],
        ["c", datetime.date(1970, 4, 30), 1000, 65, "Centro"],
    ]
    age = (datetime.date(2025, 12, 31) - datetime.date(1970, 4, 30)).days / 365.25
    summary = dict(PORTFOLIO_VALUE(rows, table, 0.03, valuation_date="2025-12-31"))
    assert summary["reserve"] == pytest.approx(36_000 * ANNUITY_AX(table, age, 0.03, None, 65 - age, 12, year=2025))
    assert "Sucursal" in summary["note_1"]
    with pytest.raises(InputError, match="valuation_date"):
        PORTFOLIO_VALUE(rows, table, 0.03)


def test_every_bad_row_is_listed_with_its_reason():
    header = ["id", "sex", "age", "amount", "frequency", "growth", "spouse_share", "spouse_age"]
    faults = {
        "age: the value is missing": {"age": None},
        "age: “old”": {"age": "old"},
        "age: it is outside": {"age": 120},
        "age: “#N/A”": {"age": CellError("#N/A")},
        "amount: “-5”": {"amount": -5},
        "amount: “12,500”": {"amount": "12,500"},
        "amount: “True”": {"amount": True},
        "sex: it is missing": {"sex": "x"},
        "frequency: “2.5”": {"frequency": 2.5},
        "growth: “4”": {"growth": 4},
        "spouse_share: “60”": {"spouse_share": 60},
        "spouse_age: the value is missing": {"spouse_share": 0.6},
        "spouse_age: it is outside": {"spouse_share": 0.6, "spouse_age": 5},
    }
    good = {"id": "ok", "sex": "male", "age": 65, "amount": 100}
    rows = [
        header,
        *([{**good, "id": at, **fault}.get(key) for key in header] for at, fault in enumerate(faults.values())),
    ]
    rows += [[None] * 8, [good.get(key) for key in header]]
    listed = PORTFOLIO_VALUE(rows, MEN, 0.04, WOMEN, None, "rejected")[1:]
    assert [(row, problem[: len(reason)]) for (row, _, problem), reason in zip(listed, faults, strict=True)] == list(
        enumerate(faults, 2)
    )
    summary = dict(PORTFOLIO_VALUE(rows, MEN, 0.04, WOMEN))
    assert (summary["policies"], summary["rejected"]) == (1, len(faults))
    assert summary["reserve"] == pytest.approx(100 * ANNUITY_AX(MEN, 65, 0.04))
    assert "NOT in the reserve" in notes_of(PORTFOLIO_VALUE, rows, MEN, 0.04, WOMEN, None, "cash_flows")


@pytest.mark.parametrize(("codes", "tables"), [("HM", "HM"), ("MF", "HM"), ((1, 2), "HM"), (("Mujer", "male"), "MH")])
def test_the_letter_m_takes_its_meaning_from_the_others(codes, tables):
    rows = [["sexo", "edad", "importe"], *([code, 65, 1] for code in codes)]
    reserves = frame(PORTFOLIO_VALUE(rows, MEN, 0.04, WOMEN, None, "policies"))["reserve"]
    assert list(reserves) == pytest.approx([ANNUITY_AX(TABLES[table], 65, 0.04) for table in tables])


def test_assumptions_are_announced():
    rows = [
        ["id", "sex", "age", "amount", "spouse_age", "spouse_share"],
        [1, "F", 65, 1, 70, 0.5],
        [1, "M", 65, 0, 60, None],
    ]
    said = notes_of(PORTFOLIO_VALUE, rows, MEN, 0.04, WOMEN)
    assert all(words in said for words in ("other sex", "ids are repeated", "no spouse_share"))
    expected = JOINT_ANNUITY(WOMEN, 65, MEN, 70, 0.04, "pension", reversion=0.5)
    assert dict(PORTFOLIO_VALUE(rows, MEN, 0.04, WOMEN))["reserve"] == pytest.approx(expected)
    assert "one table" in notes_of(PORTFOLIO_VALUE, rows, MEN, 0.04)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[65, 100]], "headers are missing"),
        ([["age", "amount"]], "from 1 to"),
        ([["age", "edad", "amount"], [65, 65, 1]], "two columns mean age"),
        ([["sex", "age", "amount"], ["M", 65, 1]], "Row 2: sex.*ambiguous"),
        ([["sex", "birth_date", "amount"], ["H", "03/04/1960", 1]], "Row 2: birth_date"),
    ],
)
def test_lists_that_cannot_be_valued(rows, message):
    with pytest.raises(InputError, match=message):
        PORTFOLIO_VALUE(rows, MEN, 0.04, WOMEN, valuation_date="2025-12-31")


def test_a_book_large_enough_for_threads_is_the_sum_of_its_annuities(monkeypatch):
    ages, table = np.random.default_rng(3).uniform(55, 95, 40_000), standard_table("EMSSAH-97")
    book = read_portfolio({"age": ages, "amount": np.full(len(ages), 100.0)})
    threaded = value_portfolio(book, table, 0.03)
    np.testing.assert_allclose(threaded.reserves, 100 * annuity(table, ages, 0.03), rtol=1e-10)
    assert threaded.present_values.sum() == pytest.approx(threaded.reserve)
    monkeypatch.setattr("vitalicia.parallel.threads.MOST_THREADS", 1)
    np.testing.assert_array_equal(value_portfolio(book, table, 0.03).payments, threaded.payments)
