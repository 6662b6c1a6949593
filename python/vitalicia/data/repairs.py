"""Repairs that keep totals: prorating what is unknown, and bringing counts onto common age groups."""

from __future__ import annotations

from functools import reduce

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import refusal
from vitalicia.results.arrays import Floats


def prorate(values: Floats, unknown: float) -> Floats:
    """Share `unknown` among the ages in proportion to their counts."""
    if not unknown:
        return values
    if unknown < 0 or values.sum() < 1e-12:
        raise refusal("data.cannot_prorate")
    return np.asarray(values + values / values.sum() * unknown)


def prorate_sex(male: Floats, female: Floats, unknown: Floats) -> tuple[Floats, Floats]:
    """Share each age's unknown sex as that age's known sexes are; where it has none, as all ages' are."""
    known = male + female
    if unknown.any() and not known.any():
        raise refusal("data.no_known_sex")
    share = np.where(known > 0, male / np.where(known > 0, known, 1), male.sum() / (known.sum() or 1))
    return male + unknown * share, female + unknown * (1 - share)


def common_ages(*axes: Ages) -> Ages:
    """The finest groups that each axis adds up to exactly, over the ages that all of them cover."""
    limits = reduce(np.intersect1d, [np.append(axis.start, axis.start[-1] + axis.width[-1]) for axis in axes])
    starts, widths = limits[:-1], np.diff(limits)
    if not len(starts):
        raise refusal("data.no_common_limits")
    return Ages(starts.astype(np.int64), widths)


def regroup(values: Floats, ages: Ages, onto: Ages) -> Floats:
    """Add `values` up into the coarser groups `onto`. Ages outside them are left out."""
    inside = (ages.start >= onto.start[0]) & (ages.start < onto.start[-1] + onto.width[-1])
    return np.add.reduceat(values[inside], np.searchsorted(ages.start[inside], onto.start))
