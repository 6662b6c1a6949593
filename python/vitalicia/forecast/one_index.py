"""Rates exp(centre + b·k) for many paths of a single index k, as in Lee-Carter.

With c the middle of b, exp(b·k) = Σ (b − c)^j/j! · k^j·exp(c·k). Taken to the last digit, that sum is one matrix
product, which is quicker than an exponential for each cell.
"""

from __future__ import annotations

import bisect
import math

import numpy as np
from numpy.typing import DTypeLike

from vitalicia.forecast.families import HIGHEST, LOWEST
from vitalicia.results.arrays import Floats

# Beyond this |(b − c)·k| the terms would cancel.
_FARTHEST = 2.0
_TERMS = range(2, 30)


class OneIndex:
    """What all the paths share, worked out once."""

    def __init__(self, centre: Floats, b: Floats, dtype: DTypeLike) -> None:
        self._middle, self._half = float(b.max() + b.min()) / 2, float(np.ptp(b)) / 2
        self._room = min(centre.min() - LOWEST, HIGHEST - centre.max()) / np.abs(b).max() if self._half else 0.0
        self._rates = np.exp(np.minimum(centre, HIGHEST)).astype(dtype)
        steps = np.outer((b - self._middle) / (self._half or 1), 1 / np.arange(1, _TERMS[-1]))
        self._of_age = np.cumprod(np.column_stack([np.ones(len(b)), steps]), axis=1).astype(dtype)
        error = float(np.finfo(self._rates.dtype).eps) / 8
        self._reaches = [(error * math.factorial(terms)) ** (1 / terms) for terms in _TERMS]

    def fill(self, k: Floats, out: Floats) -> bool:
        """Write the rates of k[path, year] to `out`; False if k strays too far, or the rates need clipping."""
        farthest = float(np.abs(k).max())
        if not (0 < self._half * farthest < _FARTHEST and farthest < self._room):
            return False
        terms = _TERMS[bisect.bisect(self._reaches, self._half * farthest)]
        of_year = np.empty((terms, *k.shape))
        np.exp(self._middle * k, out=of_year[0])
        done, power = 1, self._half * k
        while done < terms:
            np.multiply(of_year[: min(done, terms - done)], power, out=of_year[done : 2 * done])
            done, power = 2 * done, power * power
        np.matmul(self._of_age[:, :terms], of_year.astype(out.dtype, copy=False).swapaxes(0, 1), out=out)
        out *= self._rates
        return True
