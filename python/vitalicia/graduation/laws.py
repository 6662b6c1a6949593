"""The laws of mortality, one declaration each.

A law gives m at whole age x from its parameters, and q = 1 − exp(−m). For a law of the force of mortality μ, m is
μ averaged over the year of age, or μ(x + ½) for the logistic laws, so the parameters refer to exact ages.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.messages.words import Options

# Rates are written for arrays of complex parameters too, which is how their derivatives are taken.
Rate = Callable[..., Any]


@dataclass(frozen=True)
class Guess:
    """What the data suggest: a Gompertz line through the older ages, the least, mean and first rates, the last age."""

    level: float
    slope: float
    floor: float
    mean: float
    first: float
    last_age: float


@dataclass(frozen=True)
class Law:
    """`rate(x, *parameters)`. Parameters are positive unless named in `signed`; each of `starts` is tried.

    `hump` is the place of Heligman and Pollard's D, E and F, which are fitted in other coordinates.
    """

    name: str
    words: tuple[str, ...]
    formula: str
    parameters: tuple[str, ...]
    rate: Rate
    starts: Callable[[Guess], Sequence[Sequence[float]]]
    signed: tuple[str, ...] = ()
    hump: int | None = None


def _exponential(x: Any, level: Any, slope: Any) -> Any:
    """level·exp(slope·t), averaged from x to x + 1."""
    slope = np.where(np.abs(slope) < 1e-12, slope + 1e-11, slope)
    return level * np.exp(slope * x) * np.expm1(slope) / slope


def _logistic(odds: Any) -> Any:
    return odds / (1 + odds)


def _young(x: Any, A: Any, B: Any, C: Any, D: Any, E: Any, F: Any) -> Any:
    """Heligman and Pollard's terms for childhood and for the accident hump, which is zero at birth."""
    return A ** ((x + B) ** C) + (x > 0) * D * np.exp(-E * np.log(np.maximum(x, 1) / F) ** 2)


def _heligman_pollard(
    number: int, formula: str, value: Rate, extra: tuple[str, ...] = (), more: Callable[..., float] | None = None
) -> list[Law]:
    """A variant twice: as a formula for m, as the MortalityLaws package fits it, and for q, as it was published."""

    def starts(guess: Guess) -> list[list[float]]:
        child = [min(max(guess.first / 12, 1e-5), 0.2), 0.03, 0.12]
        old = [guess.level, float(np.exp(guess.slope))]
        gentler = [guess.level * float(np.exp(0.02 * 55)), float(np.exp(guess.slope - 0.02))]
        humps = [(2, 10, 21), (2, 3, 27), (6, 1, 50), (100, 0.3, 300)]
        rests = [[size * guess.floor, E, F, *old] for size, E, F in humps]
        # Where old-age mortality accelerates, the best fit puts the hump there, over a gentler Gompertz term.
        rests += [[0.5, 25, 120, *gentler], [0.1, 80, 100, *gentler]]
        return [[*child, *rest, *([more(rest[1])] if more else [])] for rest in rests]

    def from_q(x: Any, *parameters: Any) -> Any:
        q = value(x, *parameters)
        return -np.log(1 - np.where(q.real < 1, q, 1))

    suffix = f"_{number}" if number > 1 else ""
    name, short = ("kostaki", "hp_5") if number == 5 else (f"heligman_pollard{suffix}", f"hp{suffix}")
    words = (name, short, short.replace("_", ""))
    signed = extra if number == 3 else ()
    law = Law(name, words, f"m = {formula}", (*"ABCDEFGH", *extra), value, starts, signed, hump=3)
    twin = replace(law, name=f"{name}_qx", words=(f"{name}_qx", f"{short}_qx"), formula=f"q = {formula}", rate=from_q)
    return [law, twin]


def _kostaki(x: Any, A: Any, B: Any, C: Any, D: Any, E: Any, F: Any, G: Any, H: Any, K: Any) -> Any:
    return _logistic(_young(x, A, B, C, D, np.where(x <= np.real(F), E, K), F) + G * H**x)


_YOUNG = "A^((x + B)^C) + D exp(-E ln(x/F)^2)"

_DECLARED = [
    Law(
        "de_moivre",
        ("de_moivre", "moivre", "demoivre"),
        "mu = 1/(omega - x)",
        ("omega",),
        lambda x, omega: np.where(np.real(omega) > x + 1, -np.log(1 - 1 / (omega - x)), np.inf),
        lambda g: [[g.last_age + 1 + gap] for gap in (1, 1 / g.mean)],
    ),
    Law(
        "constant_force",
        ("fuerza_constante", "dormoy", "dormoy_1", "dormoy1", "constant", "constante", "exponential", "exponencial"),
        "mu = A",
        ("A",),
        lambda x, A: A + 0 * x,
        lambda g: [[g.mean]],
    ),
    Law(
        "dormoy_2",
        ("dormoy_2", "dormoy2", "linear", "lineal"),
        "mu = A + B x",
        ("A", "B"),
        lambda x, A, B: A + B * (x + 0.5),
        lambda g: [[g.mean, 0.0]],
        signed=("A", "B"),
    ),
    Law("gompertz", (), "mu = A exp(B x)", ("A", "B"), _exponential, lambda g: [[g.level, g.slope]], signed=("B",)),
    Law(
        "makeham",
        ("makeham", "makeham_1", "makeham1", "gompertz_makeham"),
        "mu = A exp(B x) + C",
        ("A", "B", "C"),
        lambda x, A, B, C: _exponential(x, A, B) + C,
        lambda g: [[g.level, g.slope, share * g.floor] for share in (0.5, 0.01)],
        signed=("B",),
    ),
    Law(
        "makeham_2",
        ("makeham_2", "makeham2"),
        "mu = A exp(B x) + C + D x",
        ("A", "B", "C", "D"),
        lambda x, A, B, C, D: _exponential(x, A, B) + C + D * (x + 0.5),
        lambda g: [[g.level, g.slope, g.floor / 2, 0.0]],
        signed=("B", "C", "D"),
    ),
    Law(
        "weibull",
        (),
        "mu = A x^B",
        ("A", "B"),
        lambda x, A, B: A * ((x + 1) ** (B + 1) - np.maximum(x, 1e-300) ** (B + 1)) / (B + 1),
        lambda g: [[g.mean / (0.8 * g.last_age) ** power, power] for power in (0.8 * g.slope * g.last_age, 0.0)],
        signed=("B",),
    ),
    Law(
        "perks",
        (),
        "mu = (A exp(B x) + C)/(1 + D exp(B x))",
        ("A", "B", "C", "D"),
        lambda x, A, B, C, D: (A * np.exp(B * (x + 0.5)) + C) / (1 + D * np.exp(B * (x + 0.5))),
        lambda g: [[g.level, g.slope, g.floor / 2, share * g.level] for share in (1, 0.01)],
        signed=("B",),
    ),
    Law(
        "kannisto",
        (),
        "mu = A exp(B x)/(1 + A exp(B x))",
        ("A", "B"),
        lambda x, A, B: _logistic(A * np.exp(B * (x + 0.5))),
        lambda g: [[g.level, g.slope]],
        signed=("B",),
    ),
    Law(
        "siler",
        (),
        "mu = A exp(-B x) + C + D exp(E x)",
        ("A", "B", "C", "D", "E"),
        lambda x, A, B, C, D, E: _exponential(x, A, -B) + C + _exponential(x, D, E),
        lambda g: [[g.first * fall, fall, g.floor / 2, g.level, g.slope] for fall in (1.0, 3.0, 8.0)],
    ),
    *_heligman_pollard(
        1, f"r/(1 + r), r = {_YOUNG} + G H^x", lambda x, *p: _logistic(_young(x, *p[:6]) + p[6] * p[7] ** x)
    ),
    *_heligman_pollard(
        2, f"{_YOUNG} + G H^x/(1 + G H^x)", lambda x, *p: _young(x, *p[:6]) + _logistic(p[6] * p[7] ** x)
    ),
    *_heligman_pollard(
        3,
        f"{_YOUNG} + G H^x/(1 + K G H^x)",
        lambda x, *p: _young(x, *p[:6]) + p[6] * p[7] ** x / (1 + p[8] * p[6] * p[7] ** x),
        ("K",),
        lambda E: 1.0,
    ),
    *_heligman_pollard(
        4,
        f"{_YOUNG} + G H^(x^K)/(1 + G H^(x^K))",
        lambda x, *p: _young(x, *p[:6]) + _logistic(p[6] * p[7] ** (np.maximum(x, 1e-300) ** p[8])),
        ("K",),
        lambda E: 1.0,
    ),
    *_heligman_pollard(5, f"r/(1 + r), r = {_YOUNG} + G H^x, with K for E above age F", _kostaki, ("K",), lambda E: E),
]
LAWS = {law.name: law for law in _DECLARED}
LAW_NAMES = Options({law.name: law.words for law in _DECLARED})
