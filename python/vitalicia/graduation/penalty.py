"""Roughness penalties: on the log rates themselves (Whittaker-Henderson), or on B-spline coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.graduation import banded
from vitalicia.results.arrays import Floats

# How far the log rates of human populations bend at each age, against adult ages: the fall after birth and the
# rise in adolescence are sharp, and the rest is nearly straight. Rounded from the root mean square second
# differences of the Human Mortality Database's rates for Spain and Portugal, 1980 to 2019.
_BEND_AGES = (2, 5, 18, 35)
_BEND = (50, 10, 10, 1)


def stiffness(ages: ArrayLike) -> Floats:
    """The share of the penalty that falls on a difference centred at each of `ages`."""
    return np.asarray(np.exp(-2 * np.interp(np.asarray(ages, dtype=float), _BEND_AGES, np.log(_BEND))))


class Whittaker:
    """Σ over axes of λ·Σ weight·(Δ^order t)², on a line of ages or a grid of ages by years.

    `weights` holds, for each axis, one weight a difference; a zero leaves that difference unpenalised. No λ above
    `ceiling` is chosen from the data.
    """

    def __init__(
        self, weights: Sequence[Floats], orders: Sequence[int], reach: int = 1, ceiling: float = math.inf
    ) -> None:
        self.weights, self.orders, self.ceiling = weights, orders, ceiling
        self.shape = tuple(len(weight) + order for weight, order in zip(weights, orders, strict=True))
        self.free = math.prod(size - np.count_nonzero(weight) for size, weight in zip(self.shape, weights, strict=True))
        self._bands = [banded.difference_bands(weight, order) for weight, order in zip(weights, orders, strict=True)]
        self._stencil = banded.stencil(orders[0])
        self._mirrored = self._stencil[::-1].copy()
        spans = [max(orders[0], reach - 1), *orders[1:]]
        self._strides, self._ages_first = (1,) * len(orders), True
        if len(orders) == 2:
            # The cost grows with the square of the bandwidth, so the cells are laid out the narrower way.
            self._ages_first = spans[1] * self.shape[0] < spans[0] * self.shape[1]
            self._strides = (1, self.shape[0]) if self._ages_first else (self.shape[1], 1)
            self._spectra = [self._spectrum(axis) for axis in (0, 1)]
        self.bandwidth = max(span * stride for span, stride in zip(spans, self._strides, strict=True))

    def _spectrum(self, axis: int) -> Floats:
        """Eigenvalues as squared singular values, which keeps the smallest accurate."""
        weight, size = self.weights[axis], self.shape[axis]
        rows = (np.sqrt(weight)[:, None] * banded.differences(np.eye(size), self.orders[axis]))[weight > 0]
        return np.append(np.linalg.svd(rows, compute_uv=False) ** 2, np.zeros(size - len(rows)))

    def flat(self, grid: Floats) -> Floats:
        return grid if grid.ndim == 1 else grid.ravel("F" if self._ages_first else "C")

    def curve(self, coefficients: Floats) -> Floats:
        if len(self.shape) == 1:
            return coefficients
        return coefficients.reshape(self.shape, order="F" if self._ages_first else "C")

    def coefficients(self, curve: Floats) -> Floats:
        return self.flat(curve)

    def pull(self, score: Floats) -> Floats:
        """A slope by log rate as a slope by coefficient."""
        return self.flat(score)

    def roughness(self, coefficients: Floats, smoothing: Sequence[float]) -> tuple[float, Floats]:
        """θᵀPθ and Pθ."""
        if len(self.shape) == 1:
            steps = np.correlate(coefficients, self._stencil)
            weighted = steps * (smoothing[0] * self.weights[0])
            return float(steps.dot(weighted)), np.correlate(weighted, self._mirrored, "full")
        grid = self.curve(coefficients)
        (down, by_age), (across, by_year) = self._along(grid, 0, smoothing[0]), self._along(grid.T, 1, smoothing[1])
        return down + across, self.flat(by_age + by_year.T)

    def _along(self, grid: Floats, axis: int, smoothing: float) -> tuple[float, Floats]:
        steps = banded.differences(grid, self.orders[axis])
        weighted = (steps.T * (smoothing * self.weights[axis])).T
        return float(np.vdot(steps, weighted)), banded.spread_differences(weighted, self.orders[axis])

    def system(self, information: Sequence[Floats], smoothing: Sequence[float]) -> Floats:
        """The bands of the information plus P."""
        if len(self.shape) == len(information) == 1 and self.bandwidth == self.orders[0]:
            bands = smoothing[0] * self._bands[0]
            bands[0] += information[0]
            return bands
        bands = np.zeros((self.bandwidth + 1, math.prod(self.shape)), order="F")
        if len(self.shape) == 1:
            bands[: self.orders[0] + 1] = smoothing[0] * self._bands[0]
        else:
            for axis, stride in enumerate(self._strides):
                for gap, band in enumerate(smoothing[axis] * self._bands[axis]):
                    bands[gap * stride] += self.flat(np.broadcast_to(band if axis else band[:, None], self.shape))
        for gap, band in enumerate(information):
            bands[gap * self._strides[0]] += self.flat(band)
        return bands

    def log_determinant(self, smoothing: Sequence[float]) -> float:
        """The log of the product of P's non-zero eigenvalues."""
        if len(self.shape) == 2:
            values = np.add.outer(smoothing[0] * self._spectra[0], smoothing[1] * self._spectra[1])
            return float(np.log(values[values > 0]).sum())
        rank, at_one = self._line_determinant
        return rank * math.log(smoothing[0]) + at_one

    @cached_property
    def _line_determinant(self) -> tuple[int, float]:
        """In one dimension, P's rank and its log determinant at λ = 1."""
        used, order = self.weights[0][self.weights[0] > 0], self.orders[0]
        # |DDᵀ| for n values has the closed form Π C(n + j, 2j + 1) / C(2j, j), j < order.
        gram = sum(
            math.log(math.comb(len(used) + order + j, 2 * j + 1)) - math.log(math.comb(2 * j, j)) for j in range(order)
        )
        return len(used), float(np.log(used).sum()) + gram

    def covariance(self, factor: Floats, reach: int) -> list[Floats]:
        """The covariance of each log rate with those 0, 1, … `reach` − 1 years older."""
        inverse = banded.inverse_bands(factor)
        return [self.curve(inverse[gap * self._strides[0]]) for gap in range(reach)]


class Spline:
    """Log rates B·θ with a difference penalty on θ: the P-splines of Eilers and Marx (1996)."""

    def __init__(self, basis: Floats, weights: Floats, order: int, ceiling: float) -> None:
        self.basis, self.ceiling, self._inner = basis, ceiling, Whittaker([weights], [order])
        self.shape, self.orders, self.free = (len(basis),), self._inner.orders, self._inner.free
        self.roughness, self.log_determinant = self._inner.roughness, self._inner.log_determinant

    def curve(self, coefficients: Floats) -> Floats:
        return self.basis @ coefficients

    def coefficients(self, curve: Floats) -> Floats:
        return np.asarray(curve @ self.basis / np.maximum(self.basis.sum(axis=0), 1e-12))

    def pull(self, score: Floats) -> Floats:
        return score @ self.basis

    def system(self, information: Sequence[Floats], smoothing: Sequence[float]) -> Floats:
        lower = banded.lower_triangle(np.array(information), len(self.basis))
        bands = banded.to_bands(self.basis.T @ (lower + np.tril(lower, -1).T) @ self.basis, self.basis.shape[1])
        bands[: self.orders[0] + 1] += self._inner.system([], smoothing)
        return bands

    def covariance(self, factor: Floats, reach: int) -> list[Floats]:
        return list(banded.to_bands(self.basis @ banded.solve(factor, self.basis.T), reach))


def cubic_basis(points: Floats, spacing: float, segments: int) -> Floats:
    """Cubic B-splines on knots 0, `spacing`, … Column j is centred on (j − 1)·`spacing`."""
    distance = np.abs(points[:, None] / spacing - np.arange(-1, segments + 2))
    return np.asarray((np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6)


Penalty = Whittaker | Spline
