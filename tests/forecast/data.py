"""Surfaces for the forecasting tests: the peers' inputs, HMD and CONAPO files, and made-up populations."""

import json
from functools import cache

import numpy as np
import pandas as pd

from tests.support.shared import peer, shared, shared_csv
from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface

NATIONS = ("ESP", "PRT", "AUS", "CAN", "DNK", "HUN", "ITA", "POL", "SWE", "USA")


def surface(wide):
    return Surface(Ages.from_labels(wide.index.tolist()), wide.columns.to_numpy(np.int64), wide.to_numpy(float))


def wide(tidy, value):
    return tidy.pivot(index="age", columns="year", values=value)


def cut(source, ages=(0, 130), years=(0, 3000)):
    rows = np.flatnonzero((source.ages.start >= ages[0]) & (source.ages.start <= ages[1]))
    rows, columns = slice(rows[0], rows[-1] + 1), (source.years >= years[0]) & (source.years <= years[1])
    return Surface(source.ages[rows], source.years[columns], source.values[rows][:, columns])


def only(source, years):
    columns = np.isin(source.years, years)
    return Surface(source.ages, source.years[columns], source.values[:, columns])


def grouped(source, starts):
    """Counts summed into groups, the last one open."""
    rows = np.searchsorted(source.ages.start, starts)
    ages = Ages.from_labels([*starts[:-1], f"{starts[-1]}+"])
    return Surface(ages, source.years, np.add.reduceat(source.values, rows))


def rates(deaths, exposure):
    return Surface(deaths.ages, deaths.years, deaths.values / np.where(exposure.values > 0, exposure.values, np.nan))


def values(rows):
    """The body of a block that a worksheet function returned."""
    return np.array([row[1:] for row in rows[1:]], dtype=float)


def peer_json(relative):
    return json.loads(shared(f"reference/peers/{relative}").read_text(encoding="utf-8"))


@cache
def peer_counts(name="ew_male", ages=(0, 130)):
    tidy = peer(f"inputs/{name}.csv")
    return tuple(cut(surface(wide(tidy, value)), ages) for value in ("deaths", "exposure"))


@cache
def hmd(name, sex):
    path = f"more/{name}_1x1.txt.gz" if name[:3] in NATIONS[2:] else f"{name}_1x1.txt"
    tidy = pd.read_csv(shared(f"data/hmd/{path}"), sep=r"\s+", skiprows=2, na_values=".")
    tidy = tidy.assign(age=tidy.Age.str.rstrip("+").astype(int), year=tidy.Year)
    return surface(wide(tidy, sex.title()).rename(index={110: "110+"}))


def hmd_counts(country, sex, ages=(0, 130), years=(1950, 3000)):
    return tuple(cut(hmd(f"{country}.{kind}", sex), ages, years) for kind in ("Deaths", "Exposures"))


@cache
def mexico(sex, state=None):
    """CONAPO's age groups from 1998 to 2021, for one state's code or the sum of all."""
    tidy = shared_csv("data/conapo/quinquenal_1998-2021.csv").rename(columns={"YEAR": "year", "Age_group": "age"})
    tidy = tidy[(f"{sex.upper()}S" == tidy.SEX) & (tidy.CVE_GEO > 0 if state is None else state == tidy.CVE_GEO)]
    summed = tidy.groupby(["age", "year"], as_index=False)[["Dx", "PSY"]].sum()
    return tuple(surface(wide(summed, value)) for value in ("Dx", "PSY"))


def made_up(years=range(1980, 2020), ages=range(50, 90), people=1e5, fall=0.02, seed=None):
    """Gompertz mortality that falls by `fall` a year on the log scale; with a seed, deaths are Poisson."""
    years, age = np.array(years), np.array(ages)[:, None]
    exposure = np.full((len(age), len(years)), float(people))
    deaths = exposure * np.exp(-10 + 0.095 * age - fall * (years - 2000))
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths).astype(float)
    axis = Ages.single(len(age), int(age[0, 0]))
    return Surface(axis, years, deaths), Surface(axis, years, exposure)
