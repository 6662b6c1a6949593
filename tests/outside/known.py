"""Mortality whose every figure is known without Vitalicia: printed tables, and Makeham's law in closed form."""

from pathlib import Path

import numpy as np
import pandas as pd

A, B, C = 0.00022, 2.7e-6, 1.124
AGES = np.arange(20, 121)


def printed(name):
    return pd.read_csv(Path(__file__).with_name("published") / f"{name}.csv")


def force(age):
    return A + B * C**age


def survival(age, years):
    return np.exp(-A * years - B * C**age * (C**years - 1) / np.log(C))


QX = np.append(1 - survival(AGES[:-1], 1), 1)


def table(qx=QX):
    return [["age", "qx"], *([age, q] for age, q in zip(AGES.tolist(), qx.tolist(), strict=True))]


def alive(age, qx=QX):
    """The chance of living 0, 1, … 101 more years."""
    chances = np.cumprod([1, *(1 - qx[age - AGES[0] :])])
    return np.pad(chances, (0, 102 - len(chances)))


def annuity(chances, rate):
    """Of 1 a year in arrears."""
    return chances[1:] @ (1 + rate) ** -np.arange(1.0, len(chances))


def insurance(chances, rate):
    return -np.diff(chances) @ (1 + rate) ** -np.arange(1.0, len(chances))


def block(values, ages, years, corner="age"):
    return [[corner, *map(int, years)], *([int(age), *row] for age, row in zip(ages, values.tolist(), strict=True))]


def body(rows):
    return np.array([row[1:] for row in rows[1:]], dtype=float)


def abridged_expectancy(deaths, people, starts):
    """e0 by the textbook's abridged table: infants die at 0.1, the others mid-group, and the last group lives 1/m."""
    mx, width = np.divide(deaths, people), np.diff(starts)
    ax = np.append(0.1, width[1:] / 2)
    lx = np.cumprod([1, *(1 - width * mx[:-1] / (1 + (width - ax) * mx[:-1]))])
    return (-np.diff(lx, append=0) / mx).sum()
