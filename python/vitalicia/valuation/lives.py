"""Whose survival a payment depends on: one life, or two independent ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vitalicia.messages import announce
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Floats
from vitalicia.tables.survival import Mortality, Numbers, least, most
from vitalicia.valuation.cases import Cases
from vitalicia.valuation.interest import YieldCurve

STATUSES = Options(
    {
        "joint": ["conjunta", "vida_conjunta", "primer_fallecimiento"],
        "last": ["último", "último_sobreviviente", "last_survivor"],
        "reversionary": ["reversión", "reversible", "viudez"],
        "pension": ["pensión"],
    }
)


@dataclass(frozen=True)
class Lives:
    """Reads `age`, `year` and `duration` from the cases and, for two lives, `age_y` and `reversion`."""

    table: Mortality
    table_y: Mortality | None = None
    status: str = "joint"
    constant_force: bool = False
    names: tuple[str, str] = ("age", "age_y")

    def check(self, cases: Cases, span: Numbers) -> float:
        """Refuse ages that the tables lack, announce what affects `span` years, and return how many of them matter."""
        notes = self.table.check(cases["age"], span, cases["year"], cases["duration"], self.names[0])
        notes += self.table.price_notes
        if self.table_y is not None:
            notes += self.table_y.check(cases["age_y"], span, cases["year"], cases["duration"], self.names[1])
            notes += self.table_y.price_notes
        horizon = min(self.horizon(cases), most(span))
        if isinstance(cases.get("rate"), YieldCurve):
            notes += cases["rate"].notes(horizon)
        if notes:
            announce(notes)
        return horizon

    def horizon(self, cases: Cases) -> float:
        """The years after which nobody is left."""
        years = self.table.last_age + 1 - least(cases["age"])
        return years if self.table_y is None else max(years, self.table_y.last_age + 1 - least(cases["age_y"]))

    def paid(self, cases: Cases, times: Numbers) -> Floats:
        """The expected share of a payment that falls due at `times`."""
        px = self.table.survival(cases["age"], times, cases["year"], cases["duration"], self.constant_force)
        if self.table_y is None:
            return px
        py = self.table_y.survival(cases["age_y"], times, cases["year"], cases["duration"], self.constant_force)
        if self.status == "joint":
            return px * py
        widowed = cases["reversion"] * py * (1 - px)
        if self.status == "last":
            return np.asarray(px * py + cases["reversion"] * px * (1 - py) + widowed)
        return np.asarray(widowed if self.status == "reversionary" else px + widowed)
