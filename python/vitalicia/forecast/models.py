"""The age-period-cohort models: predictor(x, t) = ax + Σ bx·kt + b0x·g(t − x).

The family and its conventions are those of Villegas, Kaishev and Millossovich (2018).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vitalicia.forecast.families import Link
from vitalicia.results.arrays import Floats

# A fixed function of age less the mean age, or FREE for one parameter at each age, summing to 1.
AgeTerm = Callable[[Floats], Floats] | None
FREE = None


def level(x: Floats) -> Floats:
    return np.ones_like(x)


def slope(x: Floats) -> Floats:
    return x


def curvature(x: Floats) -> Floats:
    return x**2 - np.mean(x**2)


def youth(x: Floats) -> Floats:
    return np.maximum(-x, 0)


@dataclass(frozen=True)
class CohortTerm:
    """gc sums to zero against 1, c, … up to the power `orthogonal_to`. It follows ARIMA `order` with a constant."""

    orthogonal_to: int
    order: tuple[int, int, int] = (1, 1, 0)
    age: AgeTerm = level


@dataclass(frozen=True)
class Model:
    """With `static`, the model has ax and every kt sums to zero."""

    link: Link
    static: bool
    period: tuple[AgeTerm, ...]
    cohort: CohortTerm | None = None
    least_squares: bool = False


LC = Model("log", True, (FREE,))
CBD = Model("logit", False, (level, slope))
PLAT = Model("log", True, (level, np.negative, youth), CohortTerm(2, (2, 0, 0)))

DECLARED = {
    # Brouhns, Denuit and Vermunt (2002)
    "lc": LC,
    "lc_logit": replace(LC, link="logit"),
    # Cairns, Blake and Dowd (2006)
    "cbd": CBD,
    "cbd_ls": replace(CBD, least_squares=True),
    # Currie (2006)
    "apc": Model("log", True, (level,), CohortTerm(1)),
    # Haberman and Renshaw (2011); Renshaw and Haberman (2006); Hunt and Villegas (2015)
    "rh": replace(LC, cohort=CohortTerm(0)),
    "rh_full": replace(LC, cohort=CohortTerm(0, age=FREE)),
    "rh_hunt_villegas": replace(LC, cohort=CohortTerm(1)),
    # Cairns and others (2009)
    "m6": replace(CBD, cohort=CohortTerm(1)),
    "m7": Model("logit", False, (level, slope, curvature), CohortTerm(2, (2, 0, 0))),
    # Plat (2009)
    "plat_full": PLAT,
    "plat_reduced": replace(PLAT, period=(level, np.negative)),
}
