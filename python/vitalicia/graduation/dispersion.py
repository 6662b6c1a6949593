"""How much more the deaths scatter than chance explains, age by age."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vitalicia.graduation.likelihood import Poisson, unit_deviance
from vitalicia.graduation.penalised import PenalisedFit
from vitalicia.graduation.penalty import Penalty
from vitalicia.graduation.selection import choose_smoothing
from vitalicia.results.arrays import Floats

# The kernel's standard deviation, in rows. It spans the ten-year cycle of preferred digits.
_WINDOW = 5.0
# An excess within this many standard errors of none is put down to chance.
_CHANCE = 1.5
# The search starts from errors of this size in every rate. Started from none, it can mistake heaping for signal.
_FIRST_ERROR = 0.1
_MOST_ROUNDS = 40


def _kernel(count: int) -> Floats:
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(np.arange(count), np.arange(count)) / _WINDOW) ** 2))


def local_dispersion(squares: Floats, freedom: Floats) -> Floats:
    """φ = ΣK·squared residuals / ΣK·degrees of freedom around each age, and never below 1.

    The excess over 1 is shrunk by Breiman's non-negative garrote, so that Poisson data keep φ = 1 at most ages
    and a large excess stays whole.
    """
    kernel = _kernel(len(squares))
    nearby = np.maximum(kernel @ freedom, 1e-6)
    excess = np.maximum(kernel @ squares / nearby - 1, 1e-9)
    variance = 2 * (kernel**2 @ freedom + 1e-6) / nearby**2
    return np.asarray(1 + np.maximum(excess - _CHANCE**2 * variance / excess, 0))


def residual_dispersion(data: Poisson, fit: PenalisedFit) -> Floats:
    """φ by age from a fit's deviance residuals, each worth 1 − leverage degrees of freedom; years are pooled."""
    seen = data.weight > 0
    squares = np.where(seen, unit_deviance(data.deaths, data.expected(fit.curve)), 0)
    freedom = np.where(seen, np.maximum(1 - fit.leverage, 0), 0)
    return local_dispersion(squares.reshape(len(seen), -1).sum(axis=1), freedom.reshape(len(seen), -1).sum(axis=1))


def weighted(data: Poisson, dispersion: Floats) -> Poisson:
    return replace(data, weight=(data.weight.T / dispersion).T)


def fit_with_dispersion(data: Poisson, penalty: Penalty) -> tuple[PenalisedFit, Floats]:
    """Alternate λ by REML with φ from the residuals, on a line of ages, until φ settles."""
    kernel = _kernel(len(data.deaths))
    dispersion = 1 + _FIRST_ERROR**2 * (kernel @ (data.deaths * data.weight)) / kernel.sum(axis=1)
    fit = choose_smoothing(weighted(data, dispersion), penalty, "reml")
    for _ in range(_MOST_ROUNDS):
        before, dispersion = dispersion, residual_dispersion(data, fit)
        fit = choose_smoothing(weighted(data, dispersion), penalty, "reml", fit)
        if np.abs(np.log(dispersion / before)).max() < 0.03:
            break
    return fit, dispersion
