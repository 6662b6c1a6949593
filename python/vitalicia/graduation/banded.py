"""Symmetric band matrices, stored as LAPACK does: `bands[k, j]` is the element in row j + k, column j."""

from __future__ import annotations

import functools
import math
from types import ModuleType

import numpy as np

from vitalicia.messages import InputError, refusal
from vitalicia.results.arrays import Floats

# The ratio of penalty to data at which a solve keeps about four digits, enough for refinement to restore the rest.
STIFFEST = 1e12
_LEAST_BLOCK = 48


@functools.cache
def lapack() -> ModuleType:
    from scipy.linalg import lapack as routines

    return routines


def ill_conditioned() -> InputError:
    return refusal("graduation.ill_conditioned")


def stencil(order: int) -> Floats:
    """A row of D, up to its sign."""
    return np.array([(-1.0) ** step * math.comb(order, step) for step in range(order + 1)])


def difference_bands(weights: Floats, order: int) -> Floats:
    """Dᵀ·diag(weights)·D, where D takes differences of `order` and `weights` has one value a difference."""
    signed, bands = stencil(order), np.zeros((order + 1, len(weights) + order), order="F")
    for offset in range(order + 1):
        bands[offset, : bands.shape[1] - offset] = np.convolve(
            weights, np.multiply(signed[offset:], signed[: order + 1 - offset])
        )
    return bands


def differences(values: Floats, order: int) -> Floats:
    """Differences down the first axis; `np.diff` takes longer over its arguments than over 101 values."""
    for _ in range(order):
        values = values[1:] - values[:-1]
    return values


def spread_differences(values: Floats, order: int) -> Floats:
    """Dᵀ·values. Taking Dᵀ(Dt) in two steps, rather than (DᵀD)t, keeps a stiff penalty from adding rounding error."""
    padded = np.zeros((len(values) + 2 * order, *values.shape[1:]))
    padded[order:-order] = values
    spread = differences(padded, order)
    return -spread if order % 2 else spread


def factorise(bands: Floats) -> Floats:
    """The lower Cholesky factor. `bands` may be overwritten."""
    factor, failed = lapack().dpbtrf(bands, 1, len(bands), 1)  # lower, rows, overwrite
    if failed:
        raise ill_conditioned()
    return factor


def solve(factor: Floats, right: Floats) -> Floats:
    return lapack().dpbtrs(factor, right, lower=1)[0]


def log_determinant(factor: Floats) -> float:
    return 2 * float(np.add.reduce(np.log(factor[0])))


def to_bands(matrix: Floats, count: int) -> Floats:
    """The first `count` bands of a symmetric matrix."""
    columns = np.arange(len(matrix))
    return np.vstack([matrix, np.zeros((count, len(matrix)))])[np.arange(count)[:, None] + columns, columns]


def lower_triangle(bands: Floats, rows: int) -> Floats:
    """The first `rows` rows of the lower triangle that `bands` stores."""
    count, width = bands.shape
    matrix, columns = np.zeros((max(rows, count + width), width)), np.arange(width)
    matrix[np.arange(count)[:, None] + columns, columns] = bands
    return matrix[:rows]


def inverse_bands(factor: Floats) -> Floats:
    """The inverse of L·Lᵀ within its own band, without forming the rest.

    Takahashi's recurrence, by blocks so that it runs in BLAS: with G = L₂₁L₁₁⁻¹, Z₂₁ = −Z₂₂G and
    Z₁₁ = (L₁₁L₁₁ᵀ)⁻¹ − GᵀZ₂₁.
    """
    count, size = factor.shape
    block = max(count, _LEAST_BLOCK)
    inverse, later = np.empty_like(factor), np.empty((0, 0))
    for first in reversed(range(0, size, block)):
        width = min(block, size - first)
        panel = lower_triangle(factor[:, first : first + width], width + len(later))
        root = lapack().dtrtri(panel[:width], lower=1)[0]
        link = panel[width:] @ root
        below = -later @ link
        later = root.T @ root - link.T @ below
        stacked, columns = np.vstack([later, below, np.zeros((count, width))]), np.arange(width)
        inverse[:, first : first + width] = stacked[np.arange(count)[:, None] + columns, columns]
    return inverse
