"""Finding where old-age rates stop rising because ages are overstated."""

from __future__ import annotations

import math
from dataclasses import dataclass

from vitalicia.messages import Text, wording
from vitalicia.tables.closure_rates import YearlyRates

# Where ages are verified, the rate of everyone above an old age is over one and a half times that of the five ages
# before it, until rates pass about 0.3 and their rise slows of itself.
_LEAST_RISE = 1.4
_NATURAL_SLOWING = 0.3
# People who overstate their age dilute the rates below the plateau too, so nothing from here on is trusted.
_LAST_RELIABLE_END = 90


@dataclass(frozen=True)
class Plateau:
    """From `age` on the rate is `rate`, only `rise` times that of the five ages before."""

    age: int
    rate: float
    rise: float

    @property
    def reliable_age(self) -> int:
        """The age to close from: the rates below it are kept."""
        return min(self.age - 5, _LAST_RELIABLE_END)

    @property
    def note(self) -> Text:
        return wording("tables.plateau", rate=self.rate, age=self.age, rise=self.rise, reliable_age=self.reliable_age)


def find_plateau(rates: YearlyRates) -> Plateau | None:
    """The first of ages 85, 90, 95 and 100 above which mortality is both low and hardly higher than just below.

    Where exposure is known, the rise is given the benefit of 1.64 standard errors.

    >>> find_plateau(yearly_rates([0.1] * 20, "mx", range(80, 100))).age
    85
    """
    for age in (85, 90, 95, 100):
        if age - 5 < rates.first_age or rates.end < age + (5 if rates.open_rate is None else 0):
            continue
        deaths, years = rates.lived(age - 5)
        if not (deaths[:5].sum() > 0 and years[5:].sum() > 0):
            continue
        below, above = deaths[:5].sum() / years[:5].sum(), deaths[5:].sum() / years[5:].sum()
        error = 0.0
        if rates.exposure is not None:
            people = rates.exposure[age - 5 - rates.first_age :]
            error = math.sqrt(1 / max(below * people[:5].sum(), 1e-2) + 1 / max(below * people[5:].sum(), 1e-2))
        if 0.05 < above < _NATURAL_SLOWING and above / below * math.exp(1.64 * error) < _LEAST_RISE:
            return Plateau(age, float(above), float(above / below))
    return None
