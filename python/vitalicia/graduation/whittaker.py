"""Whittaker-Henderson smoothing of any evenly spaced values, by weighted least squares."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.checks import LARGEST, as_vector
from vitalicia.graduation import banded
from vitalicia.graduation.likelihood import Gaussian
from vitalicia.graduation.penalty import Whittaker, stiffness
from vitalicia.graduation.selection import choose_smoothing
from vitalicia.graduation.settings import check_order
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Flags, Floats

if TYPE_CHECKING:
    import pandas as pd

SCALES = Options({"linear": ["lineal"], "log": ["logarítmica", "logaritmo", "logarithmic"], "logit": []})
MOST_VALUES = 100_000
# Up to this ratio of penalty to weight, one solve is good to ten digits.
_WELL_CONDITIONED = 1e6
# Infant mortality is at least this many times that at age 1, and no other pair of neighbouring rates is.
_INFANT_RATIO = 3.0


@dataclass(frozen=True, eq=False)
class Smoothed(Framed):
    """Smoothed values, with the λ and the scale that gave them."""

    values: Floats
    smoothing: float
    scale: str
    notes: tuple[Text, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"value": self.values})


def whittaker_henderson(
    values: ArrayLike,
    weights: ArrayLike | None = None,
    smoothing: float | None = None,
    order: float = 2,
    scale: str | None = None,
) -> Smoothed:
    """The z that minimises Σ w(y − z)² + λΣ(Δ^order z)², which solves (W + λDᵀD)z = Wy. Missing values are filled.

    Without `smoothing`, λ is chosen by REML, and values that are never negative are smoothed on the log scale.
    Rates that evidently start at birth then keep their first value, with a lighter penalty through childhood.

    >>> whittaker_henderson([1, 2, None, 4, 5], smoothing=10).values.round(6).tolist()
    [1.0, 2.0, 3.0, 4.0, 5.0]
    """
    given, order = as_vector(values, "values"), check_order(order)
    given, weight = _with_weights(given, weights, order)
    if scale is None:
        is_rates = smoothing is None and given.min() >= 0 and np.count_nonzero(given * weight) > order
        scale = "log" if is_rates else "linear"
    else:
        scale = SCALES(scale)
    scaled, notes = (given, []) if scale == "linear" else _transformed(given, weight > 0, scale)
    if smoothing is None:
        from_birth = scale != "linear" and _starts_at_birth(scaled, weight, order)
        curve, smoothing = _choose(scaled, weight, order, from_birth)
        notes += [_FROM_BIRTH] if from_birth else []
    else:
        curve = _solve(scaled, weight, smoothing, order)
    if scale == "log":
        curve = np.exp(np.minimum(curve, 700))
        if given.max() <= 1 < curve.max():
            curve, notes = np.minimum(curve, 1), [*notes, _CAPPED]
    elif scale == "logit":
        curve = np.exp(-np.logaddexp(0, -curve))
    elif curve.min() < 0 <= given.min() or given.max() <= 1 < curve.max():
        notes += _out_of_range(given, curve)
    return Smoothed(curve, smoothing, scale, tuple(notes))


def _out_of_range(given: Floats, curve: Floats) -> list[Text]:
    is_share, rounding = given.max() <= 1, 1e-12 * given.max()
    wrong = (curve < -rounding) | (is_share & (curve > 1 + rounding))
    if given.min() < 0 or not wrong.any():
        return []
    count, where = wrong.sum(), listing(np.flatnonzero(wrong) + 1)
    return [
        wording("graduation.no_probabilities" if is_share else "graduation.negative_values", count=count, where=where)
    ]


def _refuse(wrong: Flags, name: str, es: str, en: str) -> None:
    if wrong.any():
        where = listing(np.flatnonzero(wrong) + 1)
        raise InputError(f"{name}: el valor n.º {where} {es}", f"{name}: value no. {where} {en}")


def _with_weights(values: Floats, weights: ArrayLike | None, order: int) -> tuple[Floats, Floats]:
    """Values with zero for the missing ones, and weights with zero there too."""
    count = len(values)
    if count > MOST_VALUES:
        raise refusal("graduation.too_many_values", count=count, most_values=MOST_VALUES)
    weight = np.ones(count) if weights is None else as_vector(weights, "weights")
    if len(weight) != count:
        raise refusal("graduation.weights_length", count=count, weight_count=len(weight))
    if not np.abs(values).max() <= LARGEST:
        _refuse(np.abs(values) > LARGEST, "values", "es desmesurado. Corríjalo.", "is absurdly large. Correct it.")
        missing = np.isnan(values)
        values, weight = np.where(missing, 0, values), np.where(missing, 0, weight)
    if weights is not None and not (weight.min() >= 0 and weight.max() <= LARGEST):
        _refuse(
            ~((weight >= 0) & (weight <= LARGEST)),
            "weights",
            "falta, es negativo o es desmesurado. Escriba un peso, o 0 para ignorar ese dato.",
            "is missing, negative or absurdly large. Type a weight, or 0 to ignore that value.",
        )
    used = np.count_nonzero(weight)
    if count <= order or used < order:
        raise refusal("graduation.too_few_weights", used=used, order=order)
    return values, weight


def _transformed(values: Floats, used: Flags, scale: str) -> tuple[Floats, list[Text]]:
    """A value at the edge of the scale is put halfway between that edge and the nearer of its neighbours."""
    top = 1 if scale == "logit" else np.inf
    inside = used & (values > 0) & (values < top)
    _refuse(
        used & ((values < 0) | (values > top) | ~inside.any()),
        "values",
        f"no cabe en la escala {scale}. Corríjalo o use la escala lineal.",
        f"does not fit the {scale} scale. Correct it or use the linear scale.",
    )
    kept = values[inside]
    following = np.searchsorted(np.flatnonzero(inside), np.arange(len(values)))
    sides = kept[np.clip([following - 1, following], 0, len(kept) - 1)]
    moved = np.where(inside, values, np.where(values >= top, (1 + sides.max(axis=0)) / 2, sides.min(axis=0) / 2))
    where = listing(np.flatnonzero(used & ~inside) + 1)
    note = wording("graduation.edge_of_scale", where=where, scale=scale)
    scaled = np.log(moved) - (np.log1p(-np.minimum(moved, 1 - 1e-16)) if scale == "logit" else 0)
    return scaled, [note] if where else []


def _starts_at_birth(logs: Floats, weight: Floats, order: int) -> bool:
    """Whether the values drop as infant mortality does, and end above their level in childhood."""
    if not (50 <= len(logs) <= 131 and weight[:2].all() and np.count_nonzero(weight) > order + 2):
        return False
    return bool(logs[0] - logs[1:4].max() > np.log(_INFANT_RATIO) and logs[-20:].mean() > logs[5:15].mean() + 1)


def _choose(values: Floats, weight: Floats, order: int, from_birth: bool) -> tuple[Floats, float]:
    shares = np.ones(len(values) - order)
    if from_birth:
        shares = np.append(0, stiffness(np.arange(1, len(shares)) + order / 2))
    # In standard units, the search's tolerances suit values of any size.
    centre = float(np.average(values, weights=weight))
    spread = float(np.abs(values - centre)[weight > 0].max()) or 1.0
    data = Gaussian(np.where(weight > 0, values - centre, 0) / spread, weight)
    fit = choose_smoothing(data, Whittaker([shares], [order]), "scaled_reml")
    return centre + spread * fit.curve, fit.smoothing[0]


@functools.lru_cache(maxsize=8)
def _unit_bands(count: int, order: int) -> Floats:
    return banded.difference_bands(np.ones(count - order), order)


def _solve(values: Floats, weight: Floats, smoothing: float, order: int) -> Floats:
    """One banded solve, refined on its residual where the penalty dwarfs some weight."""
    lightest = weight.min()
    if not 0 <= smoothing <= LARGEST or (smoothing == 0 and lightest == 0):
        raise refusal("graduation.smoothing_positive")
    bands = smoothing * _unit_bands(len(values), order)
    bands[0] += weight
    factor = banded.factorise(bands)
    curve = banded.solve(factor, weight * values)
    if smoothing * 4**order <= _WELL_CONDITIONED * lightest:
        return curve
    if smoothing * 4**order <= 1e4 * banded.STIFFEST * weight.mean():
        for _ in range(30):
            pressure = banded.spread_differences(smoothing * banded.differences(curve, order), order)
            step = banded.solve(factor, weight * (values - curve) - pressure)
            curve = curve + step
            if np.abs(step).max() <= 1e-10 * np.abs(values).max():
                return curve
    raise banded.ill_conditioned()


_FROM_BIRTH = Text(
    "Los valores parecen tasas desde el nacimiento: el primero se conserva y la niñez se suaviza menos.",
    "The values look like rates from birth: the first is kept, and childhood is smoothed less.",
)
_CAPPED = Text(
    "Algún valor suavizado pasaba de 1 y se dejó en 1. Para probabilidades conviene la escala logit.",
    "A smoothed value went above 1 and was set to 1. The logit scale suits probabilities.",
)
