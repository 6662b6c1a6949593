"""The bundled example: the United States from 1950 to 2007, at ages 0 to 100.

The figures are the Social Security Administration's historical probabilities of death (2011 Trustees Report), as
published by the Society of Actuaries in tables 1501 and 1502.
"""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.messages import refusal
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.tables.blocks import rates_of_probabilities


def us_rates(sex: str) -> Surface:
    """mx for men or women: m = q / (1 − (1 − a)q), with the standard life table's a.

    >>> us_rates("male").values.shape
    (101, 58)
    """
    sex = SEXES(sex)
    if sex == "total":
        raise refusal("forecast.us_rates_by_sex")
    with (Path(__file__).parent / "samples" / "us_ssa_qx.csv").open(encoding="utf-8") as stream:
        header, *rows = csv.reader(stream)
    qx = np.array([row[2:] for row in rows if row[0] == sex], dtype=float)
    ages, years = Ages.single(len(qx)), tuple(map(int, header[2:]))
    mx, context = rates_of_probabilities(qx, ages, sex), Context(("SSA 2011",), "USA", sex, years)
    return Surface(ages, np.array(years, dtype=np.int64), mx, quantity="mx", context=context)
