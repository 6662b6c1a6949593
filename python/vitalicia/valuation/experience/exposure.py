"""Deaths and exposure by age from watched lives, and the Kaplan-Meier estimate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.messages import Text
from vitalicia.results import Context, Framed
from vitalicia.results.arrays import Floats
from vitalicia.valuation.experience.records import Observations

AMOUNT_COLUMNS = ("deaths_amount", "exposure_amount", "exposure_amount_squared")


class Figures(Framed, dict[str, Any]):
    """Columns or single figures by name: a dict that also knows its `context` and `notes`."""

    notes: tuple[Text, ...]
    __repr__ = dict.__repr__

    def __init__(self, figures: dict[str, Any], context: Context, notes: Iterable[Text]) -> None:
        self.update(figures)
        vars(self).update(context=context, notes=tuple(dict.fromkeys(notes)))

    def columns(self) -> dict[str, Any]:
        return {name: [figure] if np.isscalar(figure) else figure for name, figure in self.items()}


@dataclass(frozen=True, eq=False)
class Experience(Framed):
    """Deaths and central exposure by age last birthday; and weighted by amount, and by its square, if there is one."""

    ages: Ages
    deaths: Floats
    exposure: Floats
    deaths_amount: Floats | None = None
    exposure_amount: Floats | None = None
    exposure_amount_squared: Floats | None = None
    notes: tuple[Text, ...] = field(default=(), kw_only=True)

    def columns(self) -> dict[str, Any]:
        names = ("deaths", "exposure", *(AMOUNT_COLUMNS if self.deaths_amount is not None else ()))
        return {"age": self.ages.cells(), **{name: getattr(self, name) for name in names}}


def _ages(lives: Observations) -> Ages:
    first = int(lives.entry_age.min())
    last = max(int(np.ceil(lives.exit_age.max())) - 1, int(lives.exit_age[lives.died].max(initial=first)))
    return Ages.single(last - first + 1, first)


def experience_by_age(lives: Observations) -> Experience:
    """Exact exposure: each life counts for the time it was watched in each year of age, up to its death.

    >>> lives = read_records({"birth": ["1950-01-01"], "entry": ["2020-01-01"], "death_date": ["2022-07-01"]})
    >>> experience_by_age(lives).exposure.round(2).tolist()
    [1.0, 1.0, 0.5]
    """
    ages = _ages(lives)
    entry, leaving = lives.entry_age - ages.start[0], lives.exit_age - ages.start[0]

    def deaths(weights: Floats) -> Floats:
        return np.bincount(leaving[lives.died].astype(int), weights[lives.died], len(ages)).astype(float)

    def exposure(weights: Floats) -> Floats:
        years = (np.clip(leaving - age, 0, 1) - np.clip(entry - age, 0, 1) for age in range(len(ages)))
        return np.array([lived @ weights for lived in years])

    ones, amount = np.ones(len(entry)), lives.amount
    by_amount = () if amount is None else (deaths(amount), exposure(amount), exposure(amount**2))
    context = lives.context.then("exact exposure")
    return Experience(ages, deaths(ones), exposure(ones), *by_amount, notes=lives.notes, context=context)


def kaplan_meier(lives: Observations) -> Figures:
    """The product-limit estimate with late entry, read at birthdays, with Greenwood's standard error.

    `survival` is from the first age to the end of the row's age. `qx` is the product over that year of age alone,
    so it stays defined after a risk set has died out; it is None where nobody was watched.

    >>> lives = read_records({"birth": ["1950-01-01"], "entry": ["2020-01-01"], "death_date": ["2022-07-01"]})
    >>> kaplan_meier(lives)["qx"]
    [0.0, 0.0, 1.0]
    """
    ages = _ages(lives)
    times, died = np.unique(lives.exit_age[lives.died], return_counts=True)
    # Someone who dies on the day of entry was at risk that day.
    entries = np.sort(np.where(lives.exit_age > lives.entry_age, lives.entry_age, lives.entry_age - 1e-9))
    at_risk = np.searchsorted(entries, times) - np.searchsorted(np.sort(lives.exit_age), times)
    rows = times.astype(int) - ages.start[0]
    px, greenwood = np.ones(len(ages)), np.zeros(len(ages))
    np.multiply.at(px, rows, 1 - died / at_risk)
    np.add.at(greenwood, rows, died / (at_risk * np.maximum(at_risk - died, 1)))
    watched = np.array(
        [
            np.count_nonzero(
                (lives.entry_age < age + 1) & ((lives.exit_age > age) | (lives.died & (lives.exit_age == age)))
            )
            for age in ages.start
        ]
    )
    survival = np.cumprod(px)
    columns = {
        "age": ages.cells(),
        "lives": watched,
        "deaths": np.bincount(rows, died, len(ages)),
        "qx": [1 - p if count else None for p, count in zip(px.tolist(), watched, strict=True)],
        "survival": survival,
        "se": survival * np.sqrt(np.cumsum(greenwood)),
    }
    return Figures(columns, lives.context.then("Kaplan-Meier"), lives.notes)
