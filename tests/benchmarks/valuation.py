"""Annuities in bulk, a large portfolio, and its simulation."""

import numpy as np

from tests.benchmarks.measure import Measure, best_time, in_turns, peak_megabytes
from vitalicia import formulas
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.results import block_rows

RANDOM = np.random.default_rng(7)
RATE = 0.035


def book(count):
    """Exact ages and monthly payments; a third with a spouse, a tenth deferred, some indexed or guaranteed."""
    age = RANDOM.uniform(55, 95, count)
    married = RANDOM.random(count) < 1 / 3
    return {
        "id": np.arange(count),
        "sex": RANDOM.choice(["H", "M"], count).tolist(),
        "age": age,
        "amount": RANDOM.lognormal(11, 0.7, count).round(2),
        "frequency": np.full(count, 12),
        "start_age": np.where(age < 59, 65, 0),
        "growth": RANDOM.choice([0, 0.02, 0.04], count),
        "guarantee": RANDOM.choice([0, 0, 0, 5], count),
        "spouse_age": np.where(married, age + RANDOM.uniform(-8, 4, count), np.nan),
        "spouse_share": np.where(married, 0.9, np.nan),
    }


def as_rows(columns):
    """As a sheet hands them over."""
    lists = [[None if cell != cell else cell for cell in np.asarray(column).tolist()] for column in columns.values()]
    return [list(columns), *map(list, zip(*lists, strict=True))]


def annuities(temporary, in_cells):
    """Each side gets the ages in its quickest form or, `in_cells`, both get and return a column of cells."""
    import pyliferisk

    table = formulas.STANDARD_TABLE("GRM-95")
    per_thousand = [table[1][0], *(1000 * q for _, q in table[1:])]
    ages, terms = RANDOM.integers(20, 90, 100_000), RANDOM.integers(5, 31, 100_000)

    def fresh_table():
        """A table not seen before, so that reading it is timed too."""
        return ([[age, q * (1 - 1e-13 * RANDOM.random()) if q < 1 else q] for age, q in table[1:]],)

    listed, years = ages.tolist(), terms.tolist()
    if in_cells:
        ages, terms = (column[:, None].astype(float).tolist() for column in (ages, terms))

    def theirs():
        made = pyliferisk.Actuarial(nt=per_thousand, i=RATE)
        if in_cells and temporary:
            return [[pyliferisk.axn(made, int(age), int(term))] for (age,), (term,) in zip(ages, terms, strict=True)]
        if in_cells:
            return [[pyliferisk.ax(made, int(age))] for (age,) in ages]
        if temporary:
            return [pyliferisk.axn(made, age, term) for age, term in zip(listed, years, strict=True)]
        return [pyliferisk.ax(made, age) for age in listed]

    def ours(rows):
        return formulas.ANNUITY_AX(rows, ages, RATE, terms if temporary else None)

    (seconds, found), (peer_seconds, expected) = in_turns(
        lambda: best_time(ours, fresh_table), lambda: best_time(theirs), rounds=5
    )
    met = np.allclose(found, expected, rtol=1e-9) and (in_cells or 5 * seconds <= peer_seconds)
    name = f"100,000 {'temporary' if temporary else 'life'} annuities, {'rows of cells' if in_cells else 'arrays'}"
    return Measure(name, seconds, "none" if in_cells else "5 times faster", met, "pyliferisk", peer_seconds)


def million_policies():
    columns = book(1_000_000)
    rows = as_rows(columns)
    seconds, summary = best_time(
        lambda: dict(formulas.PORTFOLIO_VALUE(rows, "EMSSAH-97", RATE, "EMSSAM-97")), repeats=2
    )
    sample = formulas.PORTFOLIO_VALUE(rows[:201], "EMSSAH-97", RATE, "EMSSAM-97", None, "policies")[1:]
    agrees = all(
        abs(reserve / amount / one_by_one(sex, age, start, growth, guarantee) - 1) < 1e-9
        for (_, sex, age, amount, _, start, growth, guarantee, spouse, _), (_, reserve, _) in zip(
            rows[1:201], sample, strict=True
        )
        if spouse is None
    )
    met = agrees and summary["policies"] == 1_000_000 and seconds < 5
    return Measure("1,000,000 policies: exact ages, monthly, a third on two lives", seconds, "under 5 s", met)


def one_by_one(sex, age, start, growth, guarantee):
    terms = {"deferral": max(start - age, 0), "frequency": 12, "growth": growth, "guarantee": guarantee}
    return formulas.ANNUITY_AX(f"EMSSA{sex}-97", age, RATE, **terms)


def scenarios():
    rows, history = as_rows(book(100_000)), block_rows(us_rates("male"))

    def simulate():
        return dict(formulas.PORTFOLIO_RISK(rows, "EMSSAH-97", RATE, "EMSSAM-97", deaths=history, scenarios=10_000))

    seconds, summary = best_time(simulate, repeats=1)
    megabytes = peak_megabytes(simulate)
    met = abs(summary["mean"] / summary["reserve"] - 1) < 0.005 and seconds < 30 and megabytes < 2000
    return Measure(
        "100,000 such policies under 10,000 scenarios", seconds, "under 30 s and 2 GB", met, megabytes=megabytes
    )


def run():
    in_bulk = [annuities(temporary, in_cells) for in_cells in (False, True) for temporary in (False, True)]
    return [*in_bulk, million_policies(), scenarios()]
