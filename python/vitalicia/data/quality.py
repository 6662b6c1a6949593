"""Checks of deaths and population, each with a plain sentence on what it means for the table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.extract import ByAge
from vitalicia.data.heaping import covers_single_ages, myers_index, whipple_index
from vitalicia.data.prepare import Prepared
from vitalicia.messages import Text, wording
from vitalicia.results.arrays import Floats

Verdict = Literal["good", "caution", "poor", "unknown"]
VERDICTS: dict[Verdict, Text] = {
    "good": Text("Bien", "Good"),
    "caution": Text("Precaución", "Caution"),
    "poor": Text("Deficiente", "Poor"),
    "unknown": Text("No aplica", "Not measured"),
}
_DEATHS, _POPULATION = Text("defunciones", "deaths"), Text("población", "population")


@dataclass(frozen=True)
class Check:
    key: str
    title: Text
    value: float | None
    verdict: Verdict
    meaning: Text


def quality_checks(
    counts: Prepared,
    male: Prepared | None = None,
    female: Prepared | None = None,
    finest: tuple[ByAge, ByAge] | None = None,
) -> list[Check]:
    """All checks. Sex ratios need each sex's counts; `finest` holds deaths and population before any regrouping.

    >>> quality_checks(prepare(vt.example_counts()))[0].key
    'whipple_population'
    """
    died, people = finest or (ByAge(counts.ages, counts.deaths), ByAge(counts.ages, counts.population))
    checks = []
    for key, name, fine, values, unknown in (
        ("population", _POPULATION, people, counts.population, counts.unknown_population),
        ("deaths", _DEATHS, died, counts.deaths, counts.unknown_deaths),
    ):
        checks += heaping_checks(key, name, fine.values, fine.ages)
        checks.append(_unknown_share(key, name, unknown / (values.sum() or 1)))
    if male and female:
        checks += _sex_ratios(male, female)
    return [*checks, _excess_deaths(counts), _old_ages(counts), _sample_size(counts)]


def _graded(value: float, caution: float, poor: float) -> Verdict:
    return "good" if value < caution else "caution" if value < poor else "poor"


def heaping_checks(key: str, name: Text, values: Floats, ages: Ages) -> list[Check]:
    """Whipple's limits are the United Nations': under 1.10 is fairly accurate, and 1.25 or more is rough."""
    checks = []
    enough = values[(ages.start >= 23) & (ages.start <= 62)].sum() >= 1000
    for index, measure, span, limits in (
        ("Whipple", whipple_index, (23, 62), (1.10, 1.25)),
        ("Myers", myers_index, (10, 89), (2.5, 7.5)),
    ):
        title = Text(f"Índice de {index}: ", f"{index} index: ") + name
        value = measure(values, ages) if enough and covers_single_ages(ages, *span) else None
        verdict = "unknown" if value is None else _graded(value, *limits)
        if value is None:
            meaning = wording("data.heaping_not_measured")
        elif verdict == "good":
            meaning = Text("Las edades casi no se redondean.", "Ages are hardly rounded.")
        else:
            meaning = wording("data.heaping")
        checks.append(Check(f"{index.lower()}_{key}", title, value, verdict, meaning))
    return checks


def _unknown_share(key: str, name: Text, share: float) -> Check:
    verdict = _graded(share, 0.01, 0.05)
    meaning = wording("data.unknown_ages")
    if verdict == "good":
        meaning = Text(
            "Es tan poco que el prorrateo no altera la tabla.", "So little that prorating does not alter the table."
        )
    title = Text("Edad no especificada (%): ", "Unknown age (%): ") + name
    return Check(f"unknown_age_{key}", title, 100 * share, verdict, meaning)


def _sex_ratios(male: Prepared, female: Prepared) -> list[Check]:
    """Men per 100 women, against the range that real populations keep to."""
    checks = []
    for key, title, column, first, end, low, high, cause in (
        (
            "sex_ratio_children", Text("Hombres por 100 mujeres: 0 a 4 años", "Men per 100 women: ages 0 to 4"),
            "population", 0, 5, 100, 108,
            wording("data.child_sex_ratio"),
        ),
        (
            "sex_ratio_adults", Text("Hombres por 100 mujeres: 20 a 59 años", "Men per 100 women: ages 20 to 59"),
            "population", 20, 60, 90, 108,
            wording("data.adult_sex_ratio"),
        ),
        (
            "sex_ratio_deaths", Text("Hombres por 100 mujeres: defunciones", "Men per 100 women: deaths"),
            "deaths", 0, 200, 90, 170,
            wording("data.death_sex_ratio"),
        ),
    ):  # fmt: skip
        men, women = (
            getattr(one, column)[(one.ages.start >= first) & (one.ages.start < end)].sum() for one in (male, female)
        )
        if women > 0:
            usual = low <= 100 * men / women <= high
            meaning = Text(f"Lo habitual va de {low} a {high}. ", f"The usual range is {low} to {high}. ")
            meaning += Text("No señala ningún problema.", "It points to no trouble.") if usual else cause
            checks.append(Check(key, title, float(100 * men / women), "good" if usual else "caution", meaning))
    return checks


def _excess_deaths(counts: Prepared) -> Check:
    excess = counts.deaths > counts.population
    title, where = (
        Text("Edades con más defunciones que población", "Ages with more deaths than people"),
        counts.ages.naming(excess),
    )
    if not excess.any():
        return Check("deaths_above_population", title, 0, "good", Text("Ninguna.", "None."))
    if counts.ages.start[excess][0] >= 100:
        meaning = wording("data.few_left", where=where)
        return Check("deaths_above_population", title, int(excess.sum()), "caution", meaning)
    meaning = wording("data.sources_disagree", where=where)
    return Check("deaths_above_population", title, int(excess.sum()), "poor", meaning)


def _pooled_rate(counts: Prepared, first: int, end: float) -> float | None:
    rows = (counts.ages.start >= first) & (counts.ages.start < end)
    people = counts.population[rows].sum()
    return float(counts.deaths[rows].sum() / people) if first in counts.ages.start and people > 0 else None


def _old_ages(counts: Prepared) -> Check:
    """The oldest open-ended rate that the groups allow, against round floors under the longest-lived nations' rates."""
    for first, floor in ((95, 0.25), (90, 0.15), (85, 0.08), (80, 0.055), (75, 0.035)):
        rate = _pooled_rate(counts, first, np.inf)
        if rate is None:
            continue
        title = Text(f"Tasa de mortalidad de {first} años y más", f"Death rate at {first} and over")
        if floor <= rate <= 5 * floor:
            meaning = Text("Es verosímil para estas edades.", "It is plausible for these ages.")
            return Check("old_age_rate", title, rate, "good", meaning)
        meaning = wording("data.old_age_too_low")
        if rate > floor:
            meaning = wording("data.old_age_too_high")
        return Check("old_age_rate", title, rate, "poor", meaning)
    meaning = wording("data.open_group_young")
    return Check("old_age_rate", Text("Tasa en edades avanzadas", "Old-age death rate"), None, "unknown", meaning)


def _sample_size(counts: Prepared) -> Check:
    deaths = float(counts.deaths.sum())
    verdict: Verdict = "good" if deaths >= 2000 else "caution" if deaths >= 200 else "poor"
    meaning = wording("data.few_deaths")
    if verdict == "good":
        meaning = Text("Bastan para una esperanza de vida estable.", "Enough for a stable life expectancy.")
    return Check("deaths", Text("Número de defunciones", "Number of deaths"), deaths, verdict, meaning)
