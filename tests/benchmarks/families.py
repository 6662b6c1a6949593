"""A portfolio of families."""

import numpy as np

from tests.benchmarks.measure import Measure, best_time
from vitalicia import formulas

RANDOM = np.random.default_rng(7)
COUNT, RATE, MEN, WOMEN = 100_000, 0.035, "EMSSAH-97", "EMSSAM-97"


def book():
    """A pensioner, a spouse and two children each, as a sheet hands them over. A third are disability pensions."""
    rows = [["id", "role", "sex", "age", "amount", "kind"]]
    ages = RANDOM.integers([35, 30, 0, 0], [75, 75, 24, 24], (COUNT, 4)).astype(float).tolist()
    sexes, amounts = RANDOM.choice(["H", "M"], (COUNT, 4)).tolist(), RANDOM.lognormal(11, 0.7, COUNT).tolist()
    for number in range(COUNT):
        terms = [amounts[number], "vejez" if number % 3 else "invalidez"]
        for at, role in enumerate(("pensionado", "cónyuge", "hijo", "hijo")):
            rows.append([f"P-{number}", role, sexes[number][at], ages[number][at], *(terms if at == 0 else [None] * 2)])
    return rows


def portfolio(rows, rules):
    seconds, found = best_time(
        lambda: formulas.PORTFOLIO_VALUE(rows, MEN, RATE, WOMEN, None, "policies", None, rules), repeats=2
    )

    def alone(number):
        family = rows[1 + 4 * number : 5 + 4 * number]
        people = [[role, "hombre" if sex == "H" else "mujer", age] for _, role, sex, age, _, _ in family]
        return family[0][4] * formulas.FAMILY_ANNUITY(people, RATE, rules, MEN, WOMEN, kind=family[0][5])

    agrees = all(abs(found[1 + number][1] / alone(number) - 1) < 1e-9 for number in range(0, COUNT, 499))
    met = agrees and all(row[1] for row in found) and seconds < 10
    return Measure(f"100,000 families of four, {rules}", seconds, "under 10 s", met)


def run():
    rows = book()
    return [portfolio(rows, rules) for rules in ("chile", "imss")]
