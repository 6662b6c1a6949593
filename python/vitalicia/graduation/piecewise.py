"""Polynomial or exponential fits over age ranges that the user chooses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.graduation.laws import Law
from vitalicia.graduation.observed import Observed, observe
from vitalicia.graduation.parametric import fit_formula
from vitalicia.graduation.result import LEVEL, Graduation
from vitalicia.messages import refusal
from vitalicia.messages.words import Options

SHAPES = Options({"exponential": ["exponencial", "log"], "polynomial": ["polinomial", "polinomio", "polinómico"]})
HIGHEST_DEGREE = 6


def fit_piecewise(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    breaks: Sequence[float] = (),
    degree: float | Sequence[float] = 2,
    shape: str = "exponential",
    *,
    joined: bool = False,
    level: float = LEVEL,
) -> Graduation:
    """m, or log m if `exponential`, as Σ b·(x − a)^k in each range from age a, by Poisson likelihood.

    A new range starts at each of `breaks`. `degree` is one for all ranges or one for each; a range with too few
    ages for it gets the highest that they allow. The coefficient `b30_2` is that of (x − 30)². If `joined`, each
    range starts where the one before it ends, and only the first has a constant of its own.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> rates = fit_piecewise(deaths, people, ages, breaks=[1, 10, 25, 60]).mx
    """
    observed, shape = observe(deaths, exposure, ages), SHAPES(shape)
    edges = _edges(observed, breaks)
    terms: list[tuple[int, int, int]] = []
    for (first, end), wanted in zip(pairwise(edges), _degrees(degree, len(edges) - 1), strict=True):
        inside = (observed.ages.start >= first) & (observed.ages.start < end) & observed.seen
        count = int((observed.deaths[inside] > 0).sum())
        if not count:
            raise refusal("graduation.empty_piece", first=first, end=end - 1)
        lowest = int(joined and first > edges[0])
        highest = max(min(wanted, count - 1), int(joined and wanted > 0))
        terms += [(first, end, power) for power in range(lowest, highest + 1)]

    def rate(x: Any, *coefficients: Any) -> Any:
        total = 0 * x
        for (first, end, power), coefficient in zip(terms, coefficients, strict=True):
            within = 1 if joined else (x >= first) & ((x < end) | (end == edges[-1]))
            total = total + coefficient * within * (np.clip(x, first, end) - first) ** power
        return np.exp(total) if shape == "exponential" else total

    def start(first: int, end: int) -> float:
        inside = observed.seen & (joined | ((observed.ages.start >= first) & (observed.ages.start < end)))
        mean = observed.deaths[inside].sum() / observed.exposure[inside].sum()
        return float(np.log(mean) if shape == "exponential" else mean)

    names = tuple(f"b{first}_{power}" for first, _, power in terms)
    formula = ("ln m" if shape == "exponential" else "m") + " = sum of ba_k (x - a)^k"
    starts = [[0.0 if power else start(first, end) for first, end, power in terms]]
    return fit_formula(observed, Law(shape, (), formula, names, rate, lambda _: starts, names), "poisson", level)


def _edges(observed: Observed, breaks: Sequence[float]) -> list[int]:
    """Each range's first age, then the end of the last."""
    starts = observed.ages.start.tolist()
    end = starts[-1] + (0 if observed.ages.is_open else int(observed.widths[-1]))
    given = [age for age in breaks if age not in (starts[0], end)]
    if not set(given) <= set(starts) or any(later <= earlier for earlier, later in pairwise(given)):
        raise refusal("graduation.breaks", first_starts=starts[0], last_starts=starts[-1])
    return [starts[0], *map(int, given), end]


def _degrees(degree: float | Sequence[float], ranges: int) -> list[int]:
    given = np.ravel(degree).tolist()
    if len(given) not in (1, ranges) or not set(given) <= set(range(HIGHEST_DEGREE + 1)):
        raise refusal("graduation.degree", highest_degree=HIGHEST_DEGREE, ranges=ranges)
    return [int(value) for value in given] * (ranges // len(given))
