"""The bundled example: Mexico's registered deaths and census population in 2010.

The counts are INEGI's, with unknown ages prorated, as printed in K. S. Aparicio González, "Propuesta de
actualización de tabla de mortalidad" (UAEMéx).
"""

from __future__ import annotations

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.counts import Counts
from vitalicia.data.regions import NATION
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.results.arrays import Floats


def mexico_2010(sex: str = "total") -> tuple[Ages, Floats, Floats]:
    """Ages 0 to 100+, deaths and population."""
    sexes = ("male", "female") if SEXES(sex) == "total" else (SEXES(sex),)
    with (Path(__file__).parent / "samples" / "mexico_2010.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))

    def counts(quantity: str) -> Floats:
        return np.array([sum(float(row[f"{quantity}_{one}"]) for one in sexes) for row in rows])

    return Ages.from_labels(row["age"] for row in rows), counts("deaths"), counts("population")


def example_counts() -> Counts:
    """Mexico's deaths and population in 2010, as `read` would give them.

    >>> vt.example_counts().frame.value.sum().round(-6).item()
    113000000.0
    """
    rows = []
    for sex in ("male", "female"):
        ages, *columns = mexico_2010(sex)
        for quantity, column in zip(("deaths", "population"), columns, strict=True):
            cells = zip(ages.start, [*ages.width[:-1], None], column, strict=True)
            rows += [[NATION, 2010, sex, age, width, quantity, value] for age, width, value in cells]
    return replace(Counts.from_rows(rows), context=Context(("INEGI",)))
