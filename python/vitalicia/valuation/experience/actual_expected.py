"""Actual deaths against those that a table expects, with intervals and credibility."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vitalicia.messages import Text, refusal
from vitalicia.results.arrays import Floats
from vitalicia.tables.any_table import TableLike, as_table
from vitalicia.tables.survival import Mortality
from vitalicia.valuation.experience.exposure import Experience, Figures

# Deaths that put the ratio within 5 % of the truth with probability 90 %: (1.645 / 0.05)².
FULL_CREDIBILITY = 1082.0
# Exposure by age has no duration, so a select table gives its ultimate rates.
_ULTIMATE = 200.0
_FIGURES = ("actual", "expected", "ratio", "lower", "upper", "credibility", "credible_ratio")


def expected_force(experience: Experience, table: Mortality, year: float | None) -> tuple[Floats, tuple[Text, ...]]:
    """−ln(1 − q) at each age, which turns central exposure into expected deaths; 2 in a table's last year."""
    if not (experience.ages.is_single and not experience.ages.is_open):
        raise refusal("valuation.experience_single_ages")
    ages = experience.ages.start.astype(float)
    notes = table.check(ages, 1.0, year, _ULTIMATE, name="experience")
    qx = table.rates_ahead(ages, year, _ULTIMATE)[:, 0]
    return np.where(qx < 1, -np.log1p(-np.where(qx < 1, qx, 0)), 2.0), notes


def actual_against_expected(
    experience: Experience,
    table: TableLike,
    band: int = 10,
    level: float = 0.95,
    full_credibility: float = FULL_CREDIBILITY,
    year: float | None = None,
) -> tuple[Figures, tuple[Text, ...]]:
    """Columns with a row for each band of ages and one for the total, and the notes of the experience and table.

    By lives the limits are exact for a Poisson count. By amounts they are those of the count with the same relative
    variance, n = ratio · E² / Σ amount² μ t, since a few large policies make a ratio less certain than its deaths
    suggest. Credibility is Z = min(1, √(n / full)), by limited fluctuation, and the credible ratio is Z·ratio + 1 − Z.

    >>> lives = read_records({"birth": ["1950-01-01"], "entry": ["2020-01-01"], "death_date": ["2022-07-01"]})
    >>> round(actual_against_expected(experience_by_age(lives), "EMSSAH-97")[0]["expected"][-1], 2)
    0.08
    """
    table = as_table(table)
    if not (0.5 <= level < 1 and full_credibility >= 1 and band >= 1):
        raise refusal("valuation.credibility_options")
    force, notes = expected_force(experience, table, year)
    ages = experience.ages.start
    firsts = np.flatnonzero(np.diff(ages // band, prepend=-1))

    def banded(values: Floats) -> list[float]:
        return [*np.add.reduceat(values, firsts).tolist(), float(values.sum())]

    columns: dict[str, list[Any]] = {
        "age": [*ages[firsts].tolist(), "total"],
        "last_age": [*ages[firsts[1:] - 1].tolist(), int(ages[-1]), None],
        "exposure": banded(experience.exposure),
    }
    measures = {"": (experience.deaths, experience.exposure, experience.exposure)}
    by_amount = (experience.deaths_amount, experience.exposure_amount, experience.exposure_amount_squared)
    if not any(column is None for column in by_amount):
        measures["_amount"] = by_amount  # type: ignore[assignment]
    for suffix, (deaths, exposure, squared) in measures.items():
        sums = zip(banded(deaths), banded(exposure * force), banded(squared * force), strict=True)
        figures = zip(*(_figures(*band_sums, level, full_credibility) for band_sums in sums), strict=True)
        columns |= {name + suffix: list(column) for name, column in zip(_FIGURES, figures, strict=True)}
    context = experience.context.then(f"actual against expected on {table.context.caption.en}".removesuffix(" on "))
    found = Figures(columns, context, (*experience.notes, *notes))
    return found, found.notes


def _figures(actual: float, expected: float, variance: float, level: float, full: float) -> tuple[Any, ...]:
    from scipy.special import gammaincinv

    if min(expected, variance) < 1e-12:
        return actual, expected, None, None, None, 0.0, 1.0
    ratio, scale = actual / expected, expected**2 / variance
    count = ratio * scale
    lower = float(gammaincinv(count, (1 - level) / 2)) / scale if count > 1e-6 else 0.0
    upper = float(gammaincinv(count + 1, (1 + level) / 2)) / scale
    credibility = min(1.0, math.sqrt(count / full))
    return actual, expected, ratio, lower, upper, credibility, credibility * ratio + 1 - credibility
