"""Checks on counts and rates by age, made where they enter the engine."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.arrays import Floats
from vitalicia.data.ages import Ages
from vitalicia.data.labelled import ages_of, is_series
from vitalicia.messages import InputError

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
        raise InputError(
            f"{name}: falta el valor en la edad {where}. Una celda vacía no cuenta como cero: escriba el valor, o 0.",
            f"{name}: the value at age {where} is missing. A blank does not count as zero: type the value, or 0.",
        )
    wrong = (values < 0) | (values > LARGEST)
    if wrong.any():
        where = ages.naming(wrong)
        raise InputError(
            f"{name}: el valor en la edad {where} es negativo o desmesurado. Corríjalo.",
            f"{name}: the value at age {where} is negative or absurdly large. Correct it.",
        )


def paired_counts(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None,
    exposure_name: str = "exposure",
    missing_ok: bool = False,
) -> tuple[Floats, Floats, Ages]:
    """Deaths and exposure as checked vectors on one age axis."""
    died, exposed = as_vector(deaths, "deaths"), as_vector(exposure, exposure_name)
    if len(died) != len(exposed):
        raise InputError(
            f"deaths tiene {len(died)} valores y {exposure_name} tiene {len(exposed)}. Seleccione rangos con las "
            "mismas edades, sin celdas vacías al final.",
            f"deaths has {len(died)} values and {exposure_name} has {len(exposed)}. Select ranges with the same "
            "ages, and no blank cells at the end.",
        )
    axis = Ages.of(ages_of(ages, deaths=deaths, **{exposure_name: exposure}), len(died))
    check_amounts(died, axis, "deaths", missing_ok)
    check_amounts(exposed, axis, exposure_name, missing_ok)
    return died, exposed, axis
