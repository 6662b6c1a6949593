"""The penalised composite link model: a smooth curve by single age, of which only group sums are seen."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import refusal
from vitalicia.results.arrays import Floats

# The counts are scaled to this mean, so that the shape does not depend on their unit or the population's size.
_MEAN_COUNT = 1e4
# Light enough that fitted group sums stay within a fraction of a per cent, so scaling to the totals leaves no steps.
_SMOOTHING = 1e3
_OPEN_YEARS = 10


def composite_link_shape(counts: Floats, groups: Ages) -> Floats:
    """exp(t) for the closed groups' ages, minimising the Poisson deviance of C·exp(t) plus λ|Δ²t|².

    C sums ages into groups (Rizzi, Gampe and Eilers 2015). An old open group is given ten years, so that it
    informs the slope before it. Infants are left out: their deaths are a spike that no smooth curve should follow.
    """
    if groups.start[0] == 0 and groups.width[0] == 1:
        return np.append(1.0, composite_link_shape(counts[1:], groups[1:]))
    closed_years = int(groups.width[np.isfinite(groups.width)].sum())
    if groups.is_open and groups.start[-1] < 80:
        counts, groups = counts[:-1], groups[:-1]
    if np.count_nonzero(counts) < 3:
        return np.ones(closed_years)
    widths = np.where(np.isinf(groups.width), _OPEN_YEARS, groups.width).astype(np.int64)
    # The floor keeps a run of empty groups from pulling the curve to minus infinity.
    scaled = np.maximum(counts / counts.mean() * _MEAN_COUNT, 1.0)
    return np.asarray(np.exp(_fit(scaled, np.repeat(np.eye(len(widths)), widths, axis=1)))[:closed_years])


def _fit(counts: Floats, link: Floats) -> Floats:
    differences = np.diff(np.eye(link.shape[1]), 2, axis=0)
    penalty = _SMOOTHING * differences.T @ differences

    def loss(curve: Floats) -> float:
        fitted = link @ np.exp(curve)
        return float(np.sum(fitted - counts - counts * np.log(fitted / counts)) + curve @ penalty @ curve / 2)

    curve = np.log(counts / link.sum(axis=1)) @ link
    for _ in range(500):
        slopes = link * np.exp(curve)
        fitted = slopes.sum(axis=1)
        gradient = slopes.T @ (counts / fitted - 1) - penalty @ curve
        step = np.linalg.solve(slopes.T @ (slopes / fitted[:, None]) + penalty, gradient)
        step /= max(1.0, np.abs(step).max() / 2)
        before = loss(curve)
        while loss(curve + step) > before and np.abs(step).max() > 1e-9:
            step /= 2
        curve = curve + step
        if np.abs(step).max() < 1e-7:
            return np.asarray(curve)
    raise refusal("data.pclm_not_converged")
