"""The choices that a penalised graduation takes, checked once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vitalicia.graduation import banded
from vitalicia.graduation.selection import CRITERIA
from vitalicia.messages import InputError, refusal
from vitalicia.messages.words import Options

METHODS = Options(
    {
        "auto": ["auto", "automático", "automatic"],
        "poisson": ["poisson", "whittaker", "whittaker_henderson", "wh"],
        "gaussian": ["gaussiano", "normal"],
        "spline": ["spline", "splines", "p_spline", "pspline"],
    }
)
# Beyond this, rounding swamps the differences at any useful smoothing.
HIGHEST_ORDER = 12

Smoothing = float | Sequence[float] | str | None
Order = float | Sequence[float] | None


@dataclass(frozen=True)
class PenaltySettings:
    """`smoothing` and `orders` have one value an axis; without `smoothing`, `criterion` chooses it."""

    method: str
    smoothing: tuple[float, ...] | None
    criterion: str
    orders: tuple[int, ...]

    @classmethod
    def of(cls, method: str, smoothing: Smoothing, order: Order, axes: int) -> PenaltySettings:
        orders = tuple(check_order(value) for value in _per_axis(2 if order is None else order, "order", axes))
        if smoothing is None or isinstance(smoothing, str):
            try:
                return cls(METHODS(method), None, CRITERIA(smoothing or "reml"), orders)
            except InputError as error:
                raise error.within("smoothing" if METHODS.find(method) else "method") from None
        weights = _per_axis(smoothing, "smoothing", axes)
        if not all(1e-30 < weight < np.inf for weight in weights):
            raise refusal("graduation.smoothing_positive")
        return cls(METHODS(method), weights, "fixed", orders)

    @property
    def is_adaptive(self) -> bool:
        """Whether the method allows for overdispersion and for the shape of human mortality."""
        return self.method in ("auto", "spline")


def check_order(order: float) -> int:
    if not (order >= 1 and float(order).is_integer()):
        raise refusal("graduation.order_range", order=order)
    if order > HIGHEST_ORDER:
        raise banded.ill_conditioned().within("order")
    return int(order)


def _per_axis(given: float | Sequence[float], name: str, axes: int) -> tuple[float, ...]:
    values = np.ravel(np.asarray(given, dtype=float))
    if len(values) not in (1, axes):
        raise refusal("graduation.values_per_axis", name=name, values_count=len(values))
    return tuple(np.broadcast_to(values, axes).tolist())
