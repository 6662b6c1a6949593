"""Checks on counts and rates by age, made where they enter the engine."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.human_mortality import check_counts
from vitalicia.data.labelled import ages_of, is_series
from vitalicia.messages import InputError, refusal
from vitalicia.results.arrays import Floats

# Far above any count or weight, and low enough that products of a few such numbers cannot overflow.
LARGEST = 1e30


def as_vector(values: ArrayLike, name: str) -> Floats:
    """A one-dimensional float copy of `values`; None becomes NaN, which stands for missing."""
    try:
        vector = np.array(_with_nan(values), dtype=float)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.ndim != 1 or not vector.size:
        raise InputError(
            f"{name}: se esperaba una fila o columna de números.", f"{name}: a row or column of numbers was expected."
        )
    return vector


def _with_nan(values: Any) -> Any:
    """pandas' own missing value is no float."""
    return values.to_numpy(dtype=float, na_value=np.nan) if is_series(values) else values


def check_amounts(values: Floats, ages: Ages, name: str, missing_ok: bool = False) -> None:
    """Refuse negative, absurd and (unless `missing_ok`) missing values, naming their ages."""
    missing = np.isnan(values)
    if missing.any() and not missing_ok:
        where = ages.naming(missing)
        raise refusal("data.value_missing", name=name, where=where)
    wrong = (values < 0) | (values > LARGEST)
    if wrong.any():
        where = ages.naming(wrong)
        raise refusal("data.value_absurd", name=name, where=where)


def paired_counts(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None,
    exposure_name: str = "exposure",
    missing_ok: bool = False,
    whole_life: bool = False,
    judged: bool = True,
) -> tuple[Floats, Floats, Ages]:
    """Deaths and exposure as checked vectors on one age axis. If `judged`, they must pass `check_counts`."""
    died, exposed = as_vector(deaths, "deaths"), as_vector(exposure, exposure_name)
    if len(died) != len(exposed):
        raise refusal(
            "data.lengths_differ", died_count=len(died), exposure_name=exposure_name, exposed_count=len(exposed)
        )
    labels = ages_of(ages, deaths=deaths, **{exposure_name: exposure})
    axis = Ages.of(labels, len(died))
    check_amounts(died, axis, "deaths", missing_ok)
    check_amounts(exposed, axis, exposure_name, missing_ok)
    if judged:
        check_counts(died, exposed, axis, labels is not None, exposure_name, whole_life)
    return died, exposed, axis
