"""Splitting age groups into single ages, keeping each group's total."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts
from vitalicia.data.composite_link import composite_link_shape
from vitalicia.data.labelled import ages_of
from vitalicia.data.multipliers import osculatory_shape
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers

SPLIT_METHODS = Options({"pclm": [], "sprague": [], "beers": [], "profile": ["perfil"]})


@dataclass(frozen=True, eq=False)
class Split(Framed):
    """Counts by single age. An open last group stays whole."""

    ages: Ages
    values: Floats
    notes: tuple[Text, ...] = ()

    def columns(self) -> dict[str, Any]:
        return {"age": self.ages.cells(), "value": self.values}


def split_groups(
    values: ArrayLike, ages: Ages | Iterable[object], method: str = "pclm", profile: ArrayLike | None = None
) -> Split:
    """Share each group among its ages in proportion to a shape, so totals hold and nothing is negative.

    The shape is a penalised composite link fit (`pclm`), Sprague's or Beers's ordinary multipliers, or `profile`:
    counts by single age from the first age.

    >>> round(float(split_groups([10, 20, 5], ["0-4", "5-9", "10+"]).values[5:10].sum()))
    20
    """
    counts = as_vector(values, "values")
    groups = Ages.of(ages_of(ages, values=values), len(counts))
    check_amounts(counts, groups, "values")
    method = "profile" if profile is not None and SPLIT_METHODS(method) == "pclm" else SPLIT_METHODS(method)
    if groups.is_single:
        return Split(groups, counts)
    closed = groups[:-1] if groups.is_open else groups
    widths = closed.width.astype(np.int64)
    single = Ages.single(int(widths.sum()), int(groups.start[0]))
    if method == "profile":
        shape = _profile_shape(profile, single)
    elif method == "pclm":
        shape = composite_link_shape(counts, groups)
    else:
        shape = osculatory_shape(counts[: len(closed)], closed, method)
    notes = [
        Text(
            f"{int((widths > 1).sum())} grupos se desagregaron en edades simples ({SPLIT_METHODS.spanish(method)}); "
            "cada grupo conserva su total.",
            f"{int((widths > 1).sum())} groups were split into single ages ({method}); each keeps its total.",
        )
    ]
    if (shape < 0).any():
        notes.append(wording("data.negative_split", ages=single.naming(shape < 0)))
    split = _shared(counts[: len(closed)], widths, np.maximum(shape, 0))
    if groups.is_open:
        single = Ages(np.append(single.start, groups.start[-1]), np.append(single.width, np.inf))
        split = np.append(split, counts[-1])
    return Split(single, split, tuple(notes))


def _shared(totals: Floats, widths: Integers, shape: Floats) -> Floats:
    """A group whose shape is all zeros is shared evenly."""
    firsts = np.cumsum(widths) - widths
    shape = np.where(np.repeat(np.add.reduceat(shape, firsts) > 0, widths), shape, 1.0)
    return np.asarray(shape / np.repeat(np.add.reduceat(shape, firsts), widths) * np.repeat(totals, widths))


def _profile_shape(profile: ArrayLike | None, single: Ages) -> Floats:
    shape = np.empty(0) if profile is None else as_vector(profile, "profile")
    if len(shape) < len(single):
        first, last = single.start[0], single.start[-1]
        raise refusal("data.profile_length", first=first, last=last, shape_count=len(shape))
    check_amounts(shape[: len(single)], single, "profile")
    return shape[: len(single)]
