"""Graduation by a formula: a law of mortality fitted to counts, and the table of a law with given parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.graduation.estimation import ESTIMATORS, Problem, covariance_root, king_hardy, minimise
from vitalicia.graduation.laws import LAW_NAMES, LAWS, Law
from vitalicia.graduation.likelihood import unit_deviance
from vitalicia.graduation.model import GROUPS_SPLIT
from vitalicia.graduation.observed import Observed, observe
from vitalicia.graduation.result import LEVEL, Graduation, check_level
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.parallel.remembered import remembered
from vitalicia.results import Context
from vitalicia.results.arrays import Floats
from vitalicia.tables.period import RADIX, LifeTable, life_table

# Real accident humps peak between about 18 and 30.
_LATEST_HUMP = 60


def fit_law(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None,
    law: str,
    *,
    estimator: str = "poisson",
    level: float = LEVEL,
    from_age: int | None = None,
    to_age: int | None = None,
) -> Graduation:
    """One of `LAWS` fitted to the ages from `from_age` to `to_age`. An open last group keeps its own rate.

    `poisson` maximises the likelihood, `log_squares` minimises Σ log(fitted/crude)², and `king_hardy` matches sums
    over blocks of ages. `statistics` holds each parameter, and its standard error under `se_` and its name.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> slope = fit_law(deaths, people, ages, "makeham", from_age=30).statistics["B"]
    """
    observed = observe(deaths, exposure, ages).between(from_age, to_age)
    return replace(_fit_named(observed, LAW_NAMES(law), ESTIMATORS(estimator)), level=check_level(level))


@remembered
def _fit_named(observed: Observed, law: str, estimator: str) -> Graduation:
    return fit_formula(observed, LAWS[law], estimator, LEVEL)


def fit_formula(observed: Observed, law: Law, estimator: str, level: float) -> Graduation:
    """Errors and bands are widened by the square root of deviance over degrees of freedom, where that exceeds 1."""
    closed = observed.rows(slice(-1)) if observed.ages.is_open else observed
    _check_enough(closed, law)
    problem = Problem(law, closed.single_ages.start.astype(float), closed.likelihood())
    parameters = king_hardy(problem) if estimator == "king_hardy" else minimise(problem, estimator)
    mx, seen, count = problem.rates(parameters), closed.seen, len(parameters)
    expected = problem.expected(mx)
    deviance = max(float(unit_deviance(closed.deaths[seen], expected[seen]).sum()), 0.0)
    dispersion = max(deviance / max(int(seen.sum()) - count, 1), 1.0)
    root, determined = covariance_root(problem, parameters, estimator)
    error = np.linalg.norm(problem.sensitivity(parameters) @ root / mx[:, None], axis=1)
    statistics: dict[str, Any] = {"method": law.name, "formula": law.formula, "estimator": estimator}
    for name, value, row, known in zip(law.parameters, parameters.tolist(), root, determined, strict=True):
        statistics |= {name: value, f"se_{name}": float(np.linalg.norm(row) * dispersion**0.5) if known else None}
    notes = [*observed.notes, *([] if observed.ages.is_single else [GROUPS_SPLIT])]
    notes += _doubts(law, statistics, dispersion)
    if estimator == "log_squares":
        used = problem.used(estimator)
        statistics["log_squares"] = float(np.sum(np.log(expected[used] / closed.deaths[used]) ** 2))
        notes += [] if (used == seen).all() else [_ZEROS_LEFT_OUT]
    if observed.ages.is_open:
        rate, spread, note = _open_group(observed, law, parameters, error[-1])
        mx, error = np.append(mx, rate), np.append(error, spread)
        expected = np.append(expected, rate * (observed.exposure[-1] if observed.seen[-1] else 1))
        notes.append(note)
        count += int(observed.crude[-1] > 0)
        deviance += 2 * float(expected[-1]) if observed.crude[-1] == 0 else 0
    statistics |= {"edf": count, "dispersion": dispersion, "aic": deviance + 2 * count}
    statistics["bic"] = deviance + count * float(np.log(observed.seen.sum()))
    return Graduation(
        ages=observed.single_ages,
        mx=mx,
        error=error * dispersion**0.5,
        level=check_level(level),
        observed=observed,
        expected=expected,
        dispersion=np.full(len(expected), dispersion),
        statistics=statistics,
        notes=tuple(notes),
        is_force=True,
        context=Context().then(f"graduation {law.name}"),
    )


def _check_enough(closed: Observed, law: Law) -> None:
    found, needed = int((closed.deaths[closed.seen] > 0).sum()), len(law.parameters)
    if found < needed:
        raise refusal("graduation.too_many_parameters", needed=needed, found=found)


def _open_group(observed: Observed, law: Law, parameters: Floats, last_error: float) -> tuple[float, float, Text]:
    """The group's rate, the error of its log, and a note. With no deaths, it is one over the law's life expectancy."""
    label, start = observed.ages.label(-1), int(observed.ages.start[-1])
    if observed.crude[-1] > 0:
        return (
            float(observed.crude[-1]),
            float(observed.deaths[-1] ** -0.5),
            wording("graduation.open_group_not_fitted", label=label),
        )
    with np.errstate(all="ignore"):
        ahead = np.nan_to_num(law.rate(np.arange(start, start + 60.0), *parameters), nan=np.inf)
    return (
        1 / life_table(np.clip(ahead, 1e-6, 20), "mx", Ages.single(60, 80), "constant_force").ex[0],
        last_error,
        wording("graduation.open_group_empty", label=label),
    )


def _doubts(law: Law, statistics: Mapping[str, Any], dispersion: float) -> list[Text]:
    notes = []
    if dispersion >= 2:
        notes.append(wording("graduation.poor_fit", dispersion=dispersion))
    if unknown := listing(name for name in law.parameters if statistics[f"se_{name}"] is None):
        notes.append(wording("graduation.undetermined", unknown=unknown))
    if law.hump is not None and statistics["F"] > _LATEST_HUMP:
        notes.append(wording("graduation.hump_misplaced"))
    return notes


def law_table(
    law: str,
    parameters: Sequence[float] | Mapping[str, Any],
    from_age: int = 0,
    to_age: int = 120,
    radix: float = RADIX,
) -> LifeTable:
    """The life table of a law, from its parameters in order or by name. Nobody outlives `to_age`, or a q of 1.

    >>> table = law_table("makeham", {"A": 0.00005, "B": 0.0921034, "C": 0.0007}, from_age=13)
    """
    declared = LAWS[LAW_NAMES(law)]
    if not 0 <= from_age < to_age <= OLDEST_AGE:
        raise refusal("graduation.law_ages", oldest_age=OLDEST_AGE)
    ages = Ages.single(to_age - from_age + 1, from_age)
    with np.errstate(all="ignore"):
        mx = declared.rate(ages.start.astype(float), *_ordered(declared, parameters))
        qx = -np.expm1(-mx)
    count = int(np.argmax(np.append(qx[:-1], 1) == 1)) + 1
    ages, qx = ages[:count], qx[:count]
    if not (qx >= 0).all() or qx[0] > 0.6:
        where = ages.naming(~(qx >= 0)) or ages.label(0)
        raise refusal(
            "graduation.law_rates_absurd",
            formula=declared.formula,
            where=where,
            parameters=", ".join(declared.parameters),
        )
    # The law's own last q matters only if people are still alive then.
    return life_table(np.append(qx[:-1], qx[-1] if np.prod(1 - qx) > 1e-4 else 1), "qx", ages, radix=radix)


def _ordered(law: Law, given: Sequence[float] | Mapping[str, Any]) -> Floats:
    if isinstance(given, Mapping) and given.get("method", law.name) != law.name:
        raise refusal("graduation.summary_of_other_law", name=law.name)
    values = [given.get(name) for name in law.parameters] if isinstance(given, Mapping) else list(given)
    numbers = [value for value in values if isinstance(value, int | float | np.number) and np.isfinite(value)]
    if not len(numbers) == len(values) == len(law.parameters):
        names = ", ".join(law.parameters)
        raise refusal("graduation.law_parameters", name=law.name, names=names, formula=law.formula)
    return np.array(numbers, dtype=float)


_ZEROS_LEFT_OUT = Text(
    "Los cuadrados de logaritmos dejan fuera las edades sin defunciones, lo que sube las tasas. poisson sí las usa.",
    "Squared log ratios leave out the ages with no deaths, which raises the rates. poisson does use them.",
)
