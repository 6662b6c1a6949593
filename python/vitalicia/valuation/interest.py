"""Interest: an effective yearly rate, or a yield curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.checks import as_vector
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.survival import Numbers
from vitalicia.valuation import inputs

CURVE_KINDS = Options({"spot": ["contado", "cupón_cero", "zero"], "forward": ["adelantada"]})


@dataclass(frozen=True, eq=False)
class YieldCurve(Framed):
    """Effective yearly spot rates by term. The forward rate is constant between terms; the last spot rate goes on."""

    terms: Floats
    spot: Floats

    def discount(self, times: Numbers) -> Floats:
        forces = np.log1p(self.spot)
        within = np.interp(times, np.append(0.0, self.terms), np.append(0.0, self.terms * forces))
        return np.exp(-within - forces[-1] * np.maximum(times - self.terms[-1], 0))

    def notes(self, horizon: float) -> tuple[Text, ...]:
        """What to know when discounting payments up to `horizon` years ahead."""
        last, rate = self.terms[-1], 100 * self.spot[-1]
        beyond = wording("valuation.curve_extended", last=last, rate=rate)
        return (beyond,) if horizon > last else ()

    def columns(self) -> dict[str, Any]:
        return {"term": self.terms, "spot": self.spot}


Interest = ArrayLike | YieldCurve


def yield_curve(terms: ArrayLike, rates: ArrayLike, kind: str = "spot") -> YieldCurve:
    """A curve of `spot` rates, or of `forward` rates that each run from the term before to their own.

    >>> round(annuity("EMSSAH-97", 65, yield_curve([1, 60], [0.035, 0.035])), 2)
    11.41
    """
    years, yearly = as_vector(terms, "terms"), as_vector(rates, "rates")
    inputs.span(years, "terms")
    inputs.yearly_rate(yearly, "rates")
    steps = np.diff(years, prepend=0)
    if len(years) != len(yearly) or (steps <= 0).any():
        raise refusal("valuation.curve_terms")
    if CURVE_KINDS(kind) == "forward":
        yearly = np.expm1(np.cumsum(steps * np.log1p(yearly)) / years)
    return YieldCurve(years, yearly)


def checked_interest(rate: Interest, name: str = "rate") -> Numbers | YieldCurve:
    return rate if isinstance(rate, YieldCurve) else inputs.yearly_rate(rate, name)


def discount(rate: Numbers | YieldCurve, times: Numbers) -> Floats:
    """What 1 due at `times` is worth now."""
    return rate.discount(times) if isinstance(rate, YieldCurve) else np.exp(-np.log1p(rate) * times)
