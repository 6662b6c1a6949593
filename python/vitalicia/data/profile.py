"""Demographic indicators: age structure, growth, fertility and net migration."""

from __future__ import annotations

import math

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import refusal
from vitalicia.results.arrays import Floats


def age_structure(population: Floats, ages: Ages) -> dict[str, float | None]:
    """Shares under 15, 15 to 64 and 65 or over, and their ratios per 100. A ratio to nobody is None."""
    if ages.start[0] != 0 or not np.isin([15, 65], ages.start).all() or not population.any():
        raise refusal("data.profile_needs_groups")
    young, working, old = np.add.reduceat(population, np.searchsorted(ages.start, [0, 15, 65])).tolist()
    total = young + working + old
    middle = int(np.searchsorted(np.cumsum(population), total / 2))
    into = (total / 2 - population[:middle].sum()) / population[middle]

    def per_100(part: float, whole: float) -> float | None:
        return 100 * part / whole if whole else None

    return {
        "population": total,
        "share_under_15": young / total,
        "share_15_to_64": working / total,
        "share_65_and_over": old / total,
        "dependency_ratio": per_100(young + old, working),
        "child_dependency_ratio": per_100(young, working),
        "old_age_dependency_ratio": per_100(old, working),
        "ageing_index": per_100(old, young),
        "median_age": None if np.isinf(ages.width[middle]) else float(ages.start[middle] + into * ages.width[middle]),
    }


def growth_rate(earlier: float, later: float, years: float) -> float:
    """The yearly geometric rate, (later / earlier)^(1 / years) − 1."""
    for name, value, least in (("earlier", earlier, 0), ("later", later, 0), ("years", years, 1 / 366)):
        if value <= 0 or value < least:
            raise refusal("data.growth_needs_positive", name=name)
    return math.expm1(min(math.log(later / earlier) / years, 700))


def fertility(births: Floats, women: Floats, ages: Ages) -> dict[str, float]:
    """The total fertility rate Σ n·B/W, the mean age of that schedule, and births per 1,000 women aged 15 to 49.

    An open last group of mothers, such as 50 and over, counts as five years wide.
    """
    impossible = births > women
    if impossible.any() or not births.any():
        where = ages.naming(impossible) or ages.label(0)
        raise refusal("data.births_impossible", where=where)
    width = np.where(np.isinf(ages.width), 5, ages.width)
    children = width * births / np.where(women > 0, women, 1)
    fertile = women[(ages.start >= 15) & (ages.start < 50)].sum() or women.sum()
    return {
        "total_fertility_rate": float(children.sum()),
        "mean_age_at_birth": float(np.average(ages.start + width / 2, weights=children)),
        "general_fertility_rate": float(1000 * births.sum() / fertile),
    }


def net_migration(earlier: float, later: float, births: float, deaths: float) -> float:
    """The growth that births and deaths between two counts leave unexplained. Any error in the counts ends up here."""
    for name, count in {"earlier": earlier, "later": later, "births": births, "deaths": deaths}.items():
        if count < 0:
            raise refusal("data.negative_count", name=name)
    return later - earlier - births + deaths
