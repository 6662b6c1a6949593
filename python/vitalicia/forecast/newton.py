"""Newton's method for a predictor that is a sum of products of two factors, under linear constraints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from vitalicia.forecast.families import Family
from vitalicia.results.arrays import Floats, Integers

# No step changes a log rate by more than this, which keeps Newton's method where its quadratic means something.
LONGEST_STEP = 5.0
LEAST_DAMPING, MOST_DAMPING = 1e-12, 1e6


@dataclass(frozen=True, eq=False)
class Factor:
    """`values[cells]` lies over the surface. If it is `free`, fitting moves it but keeps `constraints @ values`.

    A `scaled` factor could trade its size with its partner's, so it only turns. Fixing its sum instead would fail
    where rises and falls cancel.
    """

    values: Floats
    cells: Integers
    free: bool = False
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))
    scaled: bool = False

    @property
    def freedom(self) -> int:
        return len(self.values) - len(self.constraints) - self.scaled if self.free else 0

    def spread(self) -> Floats:
        return self.values[self.cells]


class Term(NamedTuple):
    age: Factor
    time: Factor


def predictor_of(terms: Sequence[Term]) -> Floats:
    return np.sum([term.age.spread() * term.time.spread() for term in terms], axis=0)


def maximise(terms: list[Term], family: Family, most_steps: int = 60) -> tuple[list[Term], bool]:
    """The terms at the likelihood's maximum, and whether it was reached.

    Steps are damped as Levenberg and Marquardt's. Where both factors of a term are free the likelihood has a long,
    curved ridge; refitting the time factors after each step keeps to its crest, so that steps can be long.
    """
    bilinear = any(term.age.free and term.time.free for term in terms)
    deviance, damping = family.deviance(predictor_of(terms)), 1e-6
    negligible = 1e-11 * family.used.sum() * (1e-6 if family.name == "least_squares" else 1)
    for _ in range(most_steps):
        system, predictor, tolerance = _System(terms, family), predictor_of(terms), negligible + 1e-11 * deviance
        while True:
            trial = system.step(damping)
            if trial and bilinear:
                trial = _System(trial, family, time_only=True).step(LEAST_DAMPING) or trial
            if trial:
                after = predictor_of(trial)
                gain, moved = deviance - family.deviance(after), np.abs(after - predictor)[family.used].max()
                if gain > -tolerance and moved < LONGEST_STEP:
                    break
            damping *= 10
            if damping > MOST_DAMPING:
                return terms, False
        terms, deviance = trial, deviance - gain
        # A rate that keeps falling towards zero gains next to nothing, but it is not at a maximum.
        if gain < tolerance and damping <= 1e-8 and moved < 1e-3:
            return terms, True
        damping = max(damping / 30, LEAST_DAMPING)
    return terms, False


class _System:
    """The gradient and Hessian in the free factors, scaled to a unit diagonal."""

    def __init__(self, terms: list[Term], family: Family, time_only: bool = False) -> None:
        self.terms = terms
        slope, weight = family.score(predictor_of(terms))
        free = [
            (factor, other)
            for age, time in terms
            for factor, other in ((age, time), (time, age))
            if factor.free and not (time_only and factor is age and time.free)
        ]
        ends = np.cumsum([len(factor.values) for factor, _ in free])
        self.spans = {factor: slice(end - len(factor.values), end) for (factor, _), end in zip(free, ends, strict=True)}
        derivative = {factor: other.spread() for factor, other in free}
        gradient, hessian = np.empty(ends[-1]), np.empty((ends[-1], ends[-1]))
        for (first, partner), (second, _) in combinations_with_replacement(free, 2):
            cells = weight * derivative[first] * derivative[second] - (slope if second is partner else 0)
            height, width = len(first.values), len(second.values)
            sums = np.bincount((first.cells * width + second.cells).ravel(), cells.ravel(), height * width)
            hessian[self.spans[first], self.spans[second]] = sums.reshape(height, width)
            hessian[self.spans[second], self.spans[first]] = sums.reshape(height, width).T
        rows = []
        for factor, span in self.spans.items():
            gradient[span] = np.bincount(factor.cells.ravel(), (slope * derivative[factor]).ravel(), len(factor.values))
            for constraint in factor.values[None, :] if factor.scaled else factor.constraints:
                rows.append(np.zeros(ends[-1]))
                rows[-1][span] = constraint
        diagonal = hessian.diagonal()
        self.scale = 1 / np.sqrt(np.where(diagonal > 1e-200, diagonal, 1))
        self.gradient = gradient * self.scale
        self.fixed = np.linalg.qr((np.array(rows) * self.scale).T)[0] if rows else np.empty((ends[-1], 0))
        # With P the projection onto the directions that the constraints allow, this is PHP + (I − P).
        hessian *= np.outer(self.scale, self.scale)
        pulled = hessian @ self.fixed
        pulled -= self.fixed @ (self.fixed.T @ pulled + np.eye(len(rows))) / 2
        correction = pulled @ self.fixed.T
        self.hessian = hessian - correction - correction.T

    def step(self, damping: float) -> list[Term] | None:
        """The terms after one step; None if the damped Hessian is not positive definite."""
        from scipy.linalg import LinAlgError, cho_factor, cho_solve

        damped = self.hessian.copy()
        damped.flat[:: len(damped) + 1] += damping
        try:
            factorised = cho_factor(damped, overwrite_a=True)
        except (LinAlgError, ValueError):
            return None
        move = cho_solve(factorised, self.gradient - self.fixed @ (self.fixed.T @ self.gradient)) * self.scale

        def moved(factor: Factor) -> Factor:
            return replace(factor, values=factor.values + move[self.spans[factor]]) if factor in self.spans else factor

        return [Term(moved(age), moved(time)) for age, time in self.terms]
