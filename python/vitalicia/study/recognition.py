"""Which official table a file holds, by its check values, and whether its name tells the truth."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.surface import Surface
from vitalicia.messages import InputError, Text, wording
from vitalicia.messages.words import fold
from vitalicia.tables.generational import CONVENTIONS
from vitalicia.tables.official import (
    CHECK_AGES,
    FACTOR_AGE,
    SAME_FACTOR,
    SAME_RATE,
    OfficialTable,
    official_tables,
    with_rates,
)


@dataclass(frozen=True)
class Recognition:
    """Of one sex's table. `official` has its rates, and `projection` holds what need not be asked."""

    official: OfficialTable | None = None
    projection: tuple[int, str] | tuple[None, None] = (None, None)
    notes: tuple[Text, ...] = ()


def likely_base_years(name: str) -> list[int]:
    """What a name suggests, for the user to confirm."""
    return [one.base_year for one in official_tables() if one.base_year and one.is_claimed_by(name)]


def _surface(region: Region, quantity: str, sex: str) -> Surface | None:
    series = region.series.get(quantity)
    if series is None or not {sex, "total"} & set(series.listed_sexes):
        return None
    try:
        return series.surface(series.years or [0], sex if sex in series.listed_sexes else "total")
    except InputError:
        return None  # making the table says what is wrong


def _at(surface: Surface | None, *ages: int) -> list[float]:
    """The first year's values at those single ages; none unless it has them all."""
    if surface is None:
        return []
    found = surface.values[np.isin(surface.ages.start, ages) & (surface.ages.width == 1), 0]
    return found.tolist() if len(found) == len(ages) and np.isfinite(found).all() else []


def _serves(official: OfficialTable, sex: str) -> bool:
    return {official.sex, sex} != {"male", "female"}


def recognise(region: Region, sex: str, name: str, base_year: int | None, convention: str | None) -> Recognition:
    """`name` is what the table is called; `base_year` and `convention` are the user's, which always prevail."""
    surface = _surface(region, "qx", sex)
    if surface is None or len(surface.years) > 1 or not (rates := _at(surface, *CHECK_AGES)):
        return Recognition()
    official = next((one for one in with_rates(rates) if _serves(one, sex)), None)
    notes = () if official and official.is_claimed_by(name) else _false_claim(name, sex, rates)
    if official is None:
        return Recognition(notes=notes)
    if official.doubt:
        notes += (wording(f"official_terms.{official.doubt}"),)
    else:
        notes += (wording("official.recognised", name=official.name, instrument=official.instrument),)
    year, rule, family = official.base_year, official.convention, official.family
    if not (year and rule):
        return Recognition(official, notes=notes)
    if "improvement" not in region.series:
        return Recognition(official, notes=(*notes, wording("official.no_factors", family=family, year=year)))
    factor = _at(_surface(region, "improvement", sex), FACTOR_AGE)
    if official.factor and not (factor and abs(factor[0] - official.factor) <= SAME_FACTOR):
        other = wording("official.other_factors", name=official.name, factor=official.factor)
        return Recognition(official, notes=(*notes, other))
    key = "as_published" if official.factor else "factors_unchecked"
    if base_year not in (None, year) or CONVENTIONS(convention or rule) != rule:
        key = "projected_otherwise"
    notes += (wording(f"official_terms.{key}", family=family, year=year, rule=wording(f"official_terms.{rule}")),)
    return Recognition(official, (year, rule), notes)


def _false_claim(name: str, sex: str, rates: list[float]) -> tuple[Text, ...]:
    claimed = [one for one in official_tables() if one.is_claimed_by(name) and not one.doubt]
    if not claimed:
        return ()
    if swapped := [one for one in claimed if one.distance(rates) <= SAME_RATE]:
        return (wording("official.other_sex", name=swapped[0].name),)
    nearest = min([one for one in claimed if _serves(one, sex)] or claimed, key=lambda one: one.distance(rates))
    age, found, expected = max(zip(CHECK_AGES, rates, nearest.q, strict=True), key=lambda row: abs(row[1] / row[2] - 1))
    where = wording(f"official_terms.{nearest.where}")
    note = wording(
        "official.fails_check",
        name=name,
        official=nearest.name,
        where=where,
        age=age,
        found=f"{found:.6f}",
        expected=f"{expected:.6f}",
    )
    return (note,)


def officially_named(catalogue: Catalogue, name: str) -> list[str]:
    """The file's tables that the catalogue calls `name`, whatever the file does. One printed twice counts once."""

    def plain(text: str) -> str:
        return re.sub(r"[^a-z0-9?]", "", fold(text))

    found: dict[bytes, str] = {}
    for title in catalogue.regions() or [""]:
        region = catalogue.named(title)
        sexes = region.rates.listed_sexes if region.rates else []
        known = [recognise(region, sex, "", None, None).official for sex in sexes]
        if known and all(one and plain(name) in (plain(one.name), plain(one.family)) for one in known):
            held = (_surface(region, quantity, sex) for quantity in region.series for sex in sexes)
            found.setdefault(b"".join(one.values.tobytes() for one in held if one is not None), title)
    return list(found.values())
