"""The engine against families that live and die one by one, under the law written out afresh."""

import numpy as np
import pytest

from vitalicia.tables import SurvivalTable
from vitalicia.valuation import family_pension, family_rules

AGES = np.arange(101)
# Heavy enough that orphans with no parent are common.
QX = {
    sex: np.append(np.minimum(0.02 + level * 1.09 ** AGES[:-1], 0.9), 1)
    for sex, level in (("male", 3e-4), ("female", 2e-4))
}
TABLES = [SurvivalTable(first_age=0, qx=qx) for qx in QX.values()]
DROPOUT = {age: 0.1 + 0.02 * (age - 16) for age in range(16, 25)}
RUNS, YEARS, RATE = 20_000, np.arange(102), 0.035
CHILDREN = [("child", "female", 2), ("child", "male", 11), ("child", "male", 15), ("child", "female", 20)]
HEAD, WIFE, PARENTS = (
    ("pensioner", "male", 55),
    ("spouse", "female", 50),
    [("parent", "male", 78), ("parent", "female", 74)],
)


def simulate(family, kind, floor, schooling):
    """The present value of what each member is paid in each run, for a basic pension of 1 a month."""
    random, paid, final = np.random.default_rng(len(family)), [], []
    for role, sex, age in family:
        lived = np.argmax(random.random((RUNS, 101 - age)) < QX[sex][age:], axis=1)
        right = alive = lived[:, None] >= YEARS
        if role == "child":
            leaving = np.array([DROPOUT.get(age + k, 0) for k in YEARS])
            out = random.random((RUNS, len(YEARS))) < leaving
            out = np.cumsum(out, axis=1) > out if schooling == "compound" else out
            right = alive & (age + YEARS < 25) & ~out
        paid.append(right)
        final.append(right & np.roll(alive & ~right, -1, axis=1) & (schooling == "compound"))
    head, spouse, children, parents = (
        sum((right * 1 for right, one in zip(paid, family, strict=True) if one[0] == role), np.zeros((RUNS, 1), int))
        for role in ("pensioner", "spouse", "child", "parent")
    )
    orphan = np.where(spouse, 0.2, 0.3)
    shares = {"spouse": 0.9, "child": orphan, "parent": 0.2}
    kept = (1 - head) / np.maximum(0.9 * spouse + orphan * children + 0.2 * parents, 1)
    own = 1.0
    if kind == "disability":
        aid = np.select([spouse + children + parents == 0, parents == 1], [0.15, 0.1], 0.16)
        own = np.maximum(1 + 0.15 * spouse + 0.1 * (children + parents) + aid, floor)
    v, year = (1 + RATE) ** -YEARS, sum((1 + RATE) ** (-month / 12) for month in range(12))
    for (role, _, _), right, ending in zip(family, paid, final, strict=True):
        if role == "pensioner":
            yield (right * (own + 1 / 12)) @ v * year
        else:
            yield (shares[role] * kept * (right * year * 13 / 12 + ending * 3 / (1 + RATE))) @ v


@pytest.mark.parametrize(
    ("family", "kind", "floor"),
    [
        ([HEAD, WIFE, *CHILDREN], "disability", 0),
        ([HEAD, WIFE, *CHILDREN[:2]], "disability", 1.35),
        ([CHILDREN[0], WIFE, HEAD], "retirement", 0),
        ([HEAD, *PARENTS], "disability", 0),
        ([WIFE, *CHILDREN], "survivors", 0),
        (CHILDREN, "survivors", 0),
        (PARENTS, "survivors", 0),
    ],
)
@pytest.mark.parametrize(("schooling", "final"), [("compound", 3), ("by_age", 0)])
def test_imss_agrees_with_a_simulation_of_the_family(family, kind, floor, schooling, final):
    rules = family_rules(
        "imss", DROPOUT, schooling=schooling, attendance_aid=0.16, final_payments=final, minimum_pension=floor
    )
    found = family_pension(family, RATE, rules, *TABLES, kind=kind, pension=1)
    runs = np.array(list(simulate(family, kind, floor, schooling)))
    error = runs.std(axis=1) / np.sqrt(RUNS)
    assert np.all(np.abs(12 * found.factors - runs.mean(axis=1)) < 3.5 * error)
    assert found.capital == pytest.approx(runs.sum(axis=0).mean(), abs=3.5 * runs.sum(axis=0).std() / np.sqrt(RUNS))
