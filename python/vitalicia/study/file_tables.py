"""The mortality tables that a file holds: the one way from rates that were read to a table, on every route."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import TypeVar

import numpy as np

from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.merging import combine
from vitalicia.data.surface import Surface
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEX_NAMES, SEXES, fold
from vitalicia.results.arrays import Floats
from vitalicia.study.recognition import likely_base_years, officially_named, recognise
from vitalicia.tables.any_table import table_of_columns
from vitalicia.tables.columns import Columns
from vitalicia.tables.generational import CONVENTIONS, cohort_table
from vitalicia.tables.period import RADIX, LifeTable, life_table, life_table_as_stated
from vitalicia.tables.stated import stated_rates
from vitalicia.tables.survival import Mortality

Held = TypeVar("Held")

_SAME_EXPECTANCY = 0.005


@dataclass(frozen=True, eq=False)
class FileTable:
    """One sex's table. `rates` holds `kind` by age and year; `beside`, the other columns that a table may have.

    `family` is the name that the tables of both sexes share. `is_base` marks the base of a table with improvement.
    """

    family: str
    kind: str
    rates: Surface
    beside: dict[str, Floats]
    is_base: bool = False

    @property
    def sex(self) -> str:
        return self.rates.context.sex

    @property
    def is_block(self) -> bool:
        return len(self.rates.years) > 1

    @property
    def observed_years(self) -> tuple[int, ...]:
        """A base year only dates the improvement: the table does not show that year's deaths."""
        return () if self.is_base else self.rates.context.years

    @property
    def columns(self) -> dict[str, Floats]:
        """A table of one year, as the columns that a `table` argument has."""
        return {self.kind: self.rates.values[:, 0], **{name: column[:, 0] for name, column in self.beside.items()}}

    @cached_property
    def self_contained(self) -> Surface:
        """The rates, able to stand alone: an open group's q is the one-year probability of its rate, not 1."""
        if self.kind != "qx" or not self.rates.ages.is_open or not {"ex", "mx"} & set(self.beside):
            return self.rates
        rate = 1 / np.maximum(self.beside["ex"][-1], 1e-9) if "ex" in self.beside else self.beside["mx"][-1]
        last = np.where((rate > 0) & (rate < 2), rate / (1 + rate / 2), self.rates.values[-1])
        return replace(self.rates, values=np.vstack([self.rates.values[:-1], last]))

    @cached_property
    def mortality(self) -> Mortality:
        if self.is_block:
            table: Mortality = cohort_table(self.self_contained, self.kind)
        else:
            columns = self.columns
            table = table_of_columns(Columns(columns, lambda key, first: columns[key][first:], self.rates.ages))
        context = replace(self.rates.context, improvement=table.context.improvement)
        return replace(table, notes=tuple(dict.fromkeys((*self.rates.notes, *table.notes))), context=context)

    def life_table(self, method: str = "standard", radix: float = RADIX) -> LifeTable:
        kind = self.kind if self.beside else None
        rates = stated_rates(self.self_contained.values[:, 0], kind, self.rates.ages, self.kind, "values")
        table = life_table_as_stated(rates, method, radix, self.sex)
        return replace(table, notes=(*self.rates.notes, *table.notes), context=self.rates.context)


def table_in(region: Region, sex: str, years: list[int]) -> FileTable:
    """A region's table, from the first of qx, mx and lx that it has. `years` is empty where the file names none."""
    series = region.rates
    if series is None:
        raise refusal("study.no_rates")
    kind, across = series.quantity, years or [0]
    if len(years) > 1 and kind == "lx":
        raise refusal("study.block_of_lx")
    rates, others = series.surface(across, sex), {}
    for name, other in region.series.items():
        if name != kind and (name in ("mx", "ex") or name.startswith("select_")) and sex in other.sexes:
            found = other.surface(across, sex)
            others[name] = np.full(rates.values.shape, np.nan)
            rows, theirs = np.intersect1d(rates.ages.start, found.ages.start, return_indices=True)[1:]
            others[name][rows] = found.values[theirs]
    ending = {name: others[name] for name in ("mx", "ex") if name in others and (others[name][-1] > 0).all()}
    # Printed tables often drop the plus sign of an open group, but its ex or mx gives it away.
    lived = ending["ex"][-1] if "ex" in ending else 1 / ending["mx"][-1] if ending else 0
    ages = rates.ages.opened() if np.all((rates.values[-1] == 1) & (lived > rates.ages.width[-1])) else rates.ages
    context = replace(region.context, sex=sex, years=tuple(years))
    rates = replace(rates, ages=ages, notes=region.notes, context=context)
    selects = {name: column for name, column in others.items() if name.startswith("select_")}
    beside = selects | (ending if ages.is_open else {})
    table = FileTable(_family(region.name), kind, rates, beside, "improvement" in region.series)
    return replace(table, rates=replace(rates, notes=(*rates.notes, *_disagreement(table, others.get("mx")))))


def _disagreement(table: FileTable, mx: Floats | None) -> list[Text]:
    if mx is None or table.kind != "qx":
        return []
    try:
        own, other = table.life_table().ex[0], life_table(mx[:, 0], "mx", table.rates.ages, sex=table.sex).ex[0]
    except InputError:
        return []  # the table itself says what is wrong with it, and unusable mx are no rival
    return (
        [wording("study.qx_and_mx_disagree", own=own, other=other)] if abs(other / own - 1) > _SAME_EXPECTANCY else []
    )


def _family(name: str) -> str:
    """A table's name less its sex: PERM2000P and PERF2000P are PER2000P."""
    unsexed = re.sub(r"(?i)^(PER|G[RK])[MF]|^(EMSS[AI])[HM]", r"\1\2", name)
    return re.sub(r"(?i)[\s_-]*(hombres|mujeres|(fe)?males?)$", "", unsexed) or name


def file_tables(
    counts: Counts,
    name: str | None = None,
    base_year: int | None = None,
    convention: str | None = None,
    suggested: str | None = None,
    projecting: bool = True,
) -> list[FileTable]:
    """One table for each sex. What the file leaves open (which table, its base year, its convention) is asked.

    `name` must be one of the file's tables; `suggested` is tried only if there are several. An official table takes
    its base year and convention from the catalogue, if `projecting`.
    """
    catalogue, file = Catalogue(counts), listing(counts.context.source)
    regions = catalogue.regions() or [""]
    families = list(dict.fromkeys(map(_family, regions)))
    name = name or (suggested if len(families) > 1 else None)
    chosen = [region for region in regions if name is None or fold(name) in (fold(region), fold(_family(region)))]
    chosen = chosen or officially_named(catalogue, name or "")
    if not chosen or len(set(map(_family, chosen))) > 1:
        raise Ambiguity.of(wording("study.which_table", name=file, families=listing(families, 40)), "name", families)
    tables = []
    for region in map(catalogue.named, chosen):
        family = _family(region.name) or _family(PurePath("".join(counts.context.source[:1])).stem)
        if region.rates is None:
            raise refusal("study.no_rates").within(file)
        for sex in region.rates.listed_sexes:
            known = recognise(region, sex, family, base_year, convention or counts.context.improvement)
            year, rule = known.projection if projecting else (None, None)
            stated = (base_year or year, convention or counts.context.improvement or rule)
            improving = _improvement(region, counts, family, *stated) if "improvement" in region.series else None
            try:
                table = replace(table_in(region, sex, region.rates.years), family=family)
                table = replace(table, rates=replace(table.rates, notes=(*known.notes, *table.rates.notes)))
                tables.append(_improved(table, region, *improving) if improving else table)
                _ = tables[-1].mortality
            except InputError as error:
                raise error.within(file) from None
    return tables


def with_scales(table: Counts, scales: Iterable[Counts]) -> Counts:
    """A table with the improvement factors of other files, as the SOA publishes them."""
    scales = [replace(scale, frame=scale.frame.assign(region="")) for scale in scales]
    if not scales:
        return table
    for scale in scales:
        if not (scale.frame["quantity"] == "improvement").all():
            raise refusal("reading.not_a_scale").within(listing(scale.context.source))
    joined = combine([table, *scales])
    improvement = next((one.context.improvement for one in scales if one.context.improvement), "")
    return replace(joined, context=replace(joined.context, improvement=improvement))


def _improvement(
    region: Region, counts: Counts, family: str, base_year: int | None, convention: str | None
) -> tuple[str, int]:
    """The header that names the convention, and the base year."""
    dated, scale = region.rates.years if region.rates else [], region.series["improvement"].years
    if len(scale) > 1:
        # Scales by age and year, as the SOA's and Chile's, multiply by 1 − factor from the year after their table's.
        convention = convention or counts.context.improvement or "geometric"
        base_year = base_year or (dated[0] if dated == [scale[0] - 1] else None)
    if base_year is None:
        likely = likely_base_years(family) or dated[:1]
        usual = Text(f" Suele ser {likely[0]}.", f" It is usually {likely[0]}.") if likely else ""
        years = dict.fromkeys([*likely[:1], *range(datetime.date.today().year, 1969, -1)])
        raise Ambiguity.of(wording("study.which_base_year", family=family, what=usual), "base_year", years)
    if not (convention := convention or counts.context.improvement):
        words = [CONVENTIONS.word(key) for key in ("geometric", "exponential")]
        raise Ambiguity.of(wording("study.which_convention"), "convention", words)
    return "lambda" if CONVENTIONS(convention) == "exponential" else "improvement", base_year


def _improved(table: FileTable, region: Region, header: str, base_year: int) -> FileTable:
    series, starts = region.series["improvement"], table.rates.ages.start
    if not {table.sex, "total"} & set(series.listed_sexes):
        raise refusal("reading.scale_of_other_sex", sex=SEX_NAMES[table.sex])
    factors = series.surface(series.years or [0], table.sex if table.sex in series.listed_sexes else "total")
    years, rows = factors.years.tolist(), np.searchsorted(factors.ages.start, starts, side="right") - 1
    if len(years) > 1 and not table.is_block:
        if years[0] > base_year + 1 or years[-1] - years[0] + 1 != len(years):
            raise refusal("reading.scale_unfit", first=years[0], last=years[-1], base_year=base_year)
        yearly = factors.values[np.maximum(rows, 0)]
        yearly = -np.expm1(-yearly) if header == "lambda" else yearly
        later = [at for at, year in enumerate(years) if year > base_year] or [-1]
        columns = {f"improvement_{max(years[at], base_year + 1)}": yearly[:, at] for at in later}
        notes = [wording("reading.scale_starts_late", age=factors.ages.start[0])] * int(rows[0] < 0)
        table = replace(table, rates=replace(table.rates, notes=(*table.rates.notes, *notes)))
    elif table.is_block or not np.isin(starts[:-1], factors.ages.start).all():
        raise refusal("study.improvement_by_age")
    else:
        columns = {header: np.interp(starts, factors.ages.start, factors.values[:, 0])}
    columns["base_year"] = np.append(float(base_year), np.full(len(starts) - 1, np.nan))
    return replace(table, beside=table.beside | {name: column[:, None] for name, column in columns.items()})


def of_sex(by_sex: Mapping[str, Held], sex: str | None, flag: str = "--sex") -> Held:
    """The one for that sex. A table for both sexes serves either, and one sex's table never serves the other."""
    wanted = sex and SEXES(sex)
    if wanted and wanted in by_sex:
        return by_sex[wanted]
    if len(by_sex) == 1 and (wanted is None or "total" in by_sex):
        return next(iter(by_sex.values()))
    held = Text(*(listing(SEX_NAMES[one].say(language) for one in by_sex) for language in ("es", "en")))
    raise Ambiguity.of(wording("study.which_sex", flag=flag.removeprefix("--"), held=held), "sex", by_sex)
