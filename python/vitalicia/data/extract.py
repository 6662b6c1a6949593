"""Taking one region, year and sex out of tidy counts, as a vector by age with the unknowns prorated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.repairs import prorate, prorate_sex
from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEX_NAMES
from vitalicia.results.arrays import Flags, Floats

if TYPE_CHECKING:
    import pandas as pd

QUANTITY_NAMES = {
    "deaths": Text("Defunciones", "Deaths"),
    "population": Text("Población", "Population"),
    "exposure": Text("Exposición", "Exposure"),
    "births": Text("Nacimientos", "Births"),
}
# Counts that stop at this age or later have not been cut off: they list everyone.
_NOBODY_OLDER = 105


def quantity_name(quantity: str) -> Text:
    return QUANTITY_NAMES.get(quantity, Text(quantity, quantity))


@dataclass(frozen=True, eq=False)
class ByAge:
    """One quantity by age. `unknown_age` and `unknown_sex` are the amounts that were prorated into `values`."""

    ages: Ages
    values: Floats
    unknown_age: float = 0.0
    unknown_sex: float = 0.0
    notes: tuple[Text, ...] = ()


class QuantitySeries:
    """One quantity of one region, over its years and sexes."""

    def __init__(self, quantity: str, rows: pd.DataFrame) -> None:
        self.quantity, self.name = quantity, quantity_name(quantity)
        self._year, self._age, self._width, self._value = (
            rows[column].to_numpy(dtype=float) for column in ("year", "age", "width", "value")
        )
        self._sex = rows["sex"].to_numpy(dtype=str)
        self.years: list[int] = np.unique(self._year[~np.isnan(self._year)]).astype(int).tolist()
        self.sexes = ("total", "male", "female") if {"male", "female"} <= set(self._sex) else self._only_sexes()

    @property
    def listed_sexes(self) -> list[str]:
        """Those that have rows, both together first: rates cannot be added up to a total."""
        return [sex for sex in ("total", "male", "female") if sex in self._sex]

    def _only_sexes(self) -> tuple[str, ...]:
        return tuple(sex for sex in SEX_NAMES if sex in self._sex) or ("total",)

    @property
    def undated(self) -> float:
        """The amount with no year, beside others that have one."""
        return float(self._value[np.isnan(self._year)].sum()) if self.years else 0.0

    def total(self, year: int) -> float:
        """All ages and sexes of one year."""
        rows = self._year == year
        both = rows & (self._sex == "total")
        return float(self._value[both if both.any() else rows].sum())

    def has_ages(self, year: int) -> bool:
        return bool(((self._year == year) & ~np.isnan(self._age)).any())

    def by_age(self, year: int | None, sex: str) -> ByAge:
        """Unknown sex is shared out first, within each age, and then each sex's unknown ages."""
        rows = self._year == year if self.years else np.ones(len(self._year), dtype=bool)
        place = self.name + (f" {year}" if self.years else "")
        try:
            ages, notes = self._axis(rows & ~np.isnan(self._age))
            parts, unknown_sex = self._of_sex(rows, sex, ages)
            values = np.sum([prorate(part[:-1], part[-1]) for part in parts], axis=0)
        except InputError as error:
            raise error.within(place) from None
        found = ByAge(ages, values, float(sum(part[-1] for part in parts)), unknown_sex)
        return replace(found, notes=tuple(place + ": " + note for note in (*notes, *_prorating_notes(found))))

    def surface(self, years: Sequence[int], sex: str) -> Surface:
        """Rates as they are: nothing can be summed or prorated, and what is not listed is missing."""
        rows = (self._sex == sex) & np.isin(self._year, years) & ~np.isnan(self._age)
        rows = rows if self.years else (self._sex == sex) & ~np.isnan(self._age)
        if not rows.any():
            raise self._no_such_sex(sex).within(self.name)
        starts, first = np.unique(self._age[rows], return_index=True)
        widths = np.append(np.diff(starts), np.nan_to_num(self._width[rows][first[-1]], nan=np.inf))
        values = np.full((len(starts), len(years)), np.nan)
        across = np.searchsorted(years, self._year[rows]) if self.years else 0
        values[np.searchsorted(starts, self._age[rows]), across] = self._value[rows]
        skipped = self._width[rows][first[:-1]] != widths[:-1]
        if skipped.any():
            age = int(starts[:-1][skipped][0])
            raise InputError(
                f"falta la edad que sigue a {age}. Añádala.", f"the age after {age} is missing. Add it."
            ).within(self.name)
        return Surface(Ages(starts.astype(np.int64), widths), np.array(years), values)

    def _no_such_sex(self, sex: str) -> InputError:
        others = [name for one, name in SEX_NAMES.items() if one != sex and one in self._sex] or [SEX_NAMES["total"]]
        es, en = listing(name.es for name in others), listing(name.en for name in others)
        return refusal("data.no_such_sex", sex_names=SEX_NAMES[sex], what=Text(es, en))

    def _of_sex(self, rows: Flags, sex: str, ages: Ages) -> tuple[list[Floats], float]:
        """The vector of each sex that makes up `sex`, and the amount of unknown sex that they took in."""
        present = set(self._sex[rows])
        if sex == "total" and not present & {"male", "female"}:
            return [self._vector(rows, ages)], 0.0
        if sex == "total" and "total" in present:
            return [self._vector(rows & (self._sex == "total"), ages)], 0.0
        if sex not in self.sexes or not present & {"male", "female"}:
            raise self._no_such_sex(sex)
        given = {one: self._vector(rows & (self._sex == one), ages) for one in ("male", "female", "unknown")}
        male, female = prorate_sex(**given)
        if sex == "total":
            return [male, female], float(given["unknown"].sum())
        chosen = male if sex == "male" else female
        return [chosen], float((chosen - given[sex]).sum())

    def _vector(self, rows: Flags, ages: Ages) -> Floats:
        """The values by age, and then the amount of unknown age."""
        age = self._age[rows]
        at = np.where(np.isnan(age), len(ages), np.searchsorted(ages.start, age, side="right") - 1)
        return np.bincount(at, self._value[rows], len(ages) + 1).astype(float)

    def _axis(self, rows: Flags) -> tuple[Ages, list[Text]]:
        """The groups that every sex (and every state of a sum) adds up to."""
        if not rows.any():
            raise InputError(
                "no hay datos por edad. Descárguelos por edad.", "there are no data by age. Get them by age."
            )
        pairs = np.column_stack([self._age[rows], np.nan_to_num(self._width[rows], nan=np.inf, posinf=np.inf)])
        starts, widths = np.unique(pairs, axis=0).T
        ends = starts + widths
        limits = np.unique(np.append(starts, ends))
        limits = limits[~((limits[:, None] > starts) & (limits[:, None] < ends)).any(axis=1)]
        ages = Ages(limits[:-1].astype(np.int64), np.diff(limits))
        absent = ~np.isin(ages.start, starts)
        if ages.start[-1] >= _NOBODY_OLDER:
            ages = ages.opened()
        if not absent.any():
            return ages, []
        where = ages.naming(absent)
        if self.quantity != "deaths":
            raise InputError(f"falta la edad {where}. Añádala.", f"age {where} is missing. Add it.")
        return ages, [wording("data.age_counted_as_zero", where=where)]


def _prorating_notes(found: ByAge) -> list[Text]:
    total, notes = found.values.sum(), []
    for amount, es, en in (
        (found.unknown_sex, "sexo no especificado", "sex"),
        (found.unknown_age, "edad no especificada", "age"),
    ):
        if amount > 0:
            shown = f"{amount:,.1f}".removesuffix(".0")
            notes.append(
                wording("data.prorated", shown=shown, what=Text(es, en), amount=100 * amount / total, total=total)
            )
    return notes
