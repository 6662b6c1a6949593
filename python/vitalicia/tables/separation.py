"""ax: the years lived in an age interval by those who die in it."""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.results.arrays import Floats

# Piecewise lines in m0: (upper limit of m0, intercept, slope).
Pieces = tuple[tuple[float, float, float], ...]

# Andreev and Kingkade (2015), as restated for m0 in the Human Mortality Database's Methods Protocol, version 6.
ANDREEV_KINGKADE: dict[str, Pieces] = {
    "male": ((0.0230, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0.0)),
    "female": ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0.0)),
}
# Coale and Demeny's West model, as restated for m0 by Preston, Heuveline and Guillot (2001), table 3.3.
COALE_DEMENY: dict[str, Pieces] = {
    "male": ((0.107, 0.045, 2.684), (np.inf, 0.330, 0.0)),
    "female": ((0.107, 0.053, 2.800), (np.inf, 0.350, 0.0)),
}
COALE_DEMENY_1_TO_4: dict[str, Pieces] = {
    "male": ((0.107, 1.651, -2.816), (np.inf, 1.352, 0.0)),
    "female": ((0.107, 1.522, -1.518), (np.inf, 1.361, 0.0)),
}


def _by_sex(rule: dict[str, Pieces], m0: float, sex: str) -> float:
    if sex == "total":
        return (_by_sex(rule, m0, "male") + _by_sex(rule, m0, "female")) / 2
    return next(intercept + slope * m0 for limit, intercept, slope in rule[sex] if m0 < limit)


def constant_force_ax(mx: Floats, width: Floats) -> Floats:
    """a = 1/m − n/(e^(nm) − 1), by its series where that would cancel."""
    hazard = mx * width
    safe = np.clip(hazard, 1e-3, None)
    exact = 1 / safe - 1 / np.expm1(np.minimum(safe, 700))
    return width * np.where(hazard < 1e-3, 0.5 - hazard / 12 + np.minimum(hazard, 1) ** 3 / 720, exact)


def separation_factors(mx: Floats, ages: Ages, method: str, sex: str) -> Floats:
    """ax for every interval, an open one counted as one year wide."""
    width = np.where(np.isinf(ages.width), 1.0, ages.width)
    if method == "constant_force":
        return constant_force_ax(mx, width)
    ax = width / 2
    has_infants = ages.start[0] == 0 and width[0] == 1
    if method == "vba":
        ax[(ages.start >= 1) & (ages.start + width <= 5)] *= 0.8
        ax[0] = 0.3 if has_infants else ax[0]
        return ax
    if has_infants:
        ax[0] = _by_sex(ANDREEV_KINGKADE if method == "standard" else COALE_DEMENY, mx[0], sex)
        if len(ages) > 1 and width[1] == 4:
            ax[1] = _by_sex(COALE_DEMENY_1_TO_4, mx[0], sex)
    elif ages.start[0] == 0 and width[0] == 5:
        ax[0] = _under_five_ax(mx[0], sex)
    return ax


def _under_five_ax(rate: float, sex: str) -> float:
    """An undivided 0-4 group, taking infants to be 80 % of its deaths: half the width would be four times too much."""
    m0 = 4 * rate
    return 0.8 * _by_sex(COALE_DEMENY, m0, sex) + 0.2 * (1 + _by_sex(COALE_DEMENY_1_TO_4, m0, sex))
