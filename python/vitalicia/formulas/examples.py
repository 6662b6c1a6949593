"""Ranges for the functions' examples: Mexican men in 2010 (INEGI)."""

import numpy as np

from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.results.arrays import Floats


def column(values: Floats) -> list[list[float]]:
    return [[value] for value in values.tolist()]


_ages, _deaths, _population = mexico_2010("male")
_starts = [0, 1, *range(5, 90, 5)]
_group_deaths, _group_population = np.add.reduceat(_deaths, _starts), np.add.reduceat(_population, _starts)

AGES = [[age] for age in _ages.cells()]
DEATHS = column(_deaths)
POPULATION = column(_population)
RATES = column(_deaths / _population)
QX = column(_deaths / (_population + _deaths / 2))

GROUP_AGES: list[list[int | str]] = [*([age] for age in _starts[:-1]), ["85+"]]
GROUP_DEATHS = column(_group_deaths)
GROUP_POPULATION = column(_group_population)
GROUP_RATES = column(_group_deaths / _group_population)
