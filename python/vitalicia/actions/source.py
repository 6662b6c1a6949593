"""What a button works on: the selected range, the active sheet, or else the imported sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

from vitalicia.actions.host import Host
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.checks import paired_counts
from vitalicia.data.counts import COLUMNS, Counts
from vitalicia.data.merging import combine
from vitalicia.data.prepare import Prepared
from vitalicia.data.regions import NATION
from vitalicia.formulas.cells import is_blank, is_heading
from vitalicia.formulas.convert import age_axis, vector
from vitalicia.formulas.tidy import is_tidy_header, tidy_counts
from vitalicia.messages import Ambiguity, InputError, Text, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.study.basis import counts_of
from vitalicia.study.choices import Study
from vitalicia.study.typed import choose
from vitalicia.workbooks.page import VALUE_COLUMN
from vitalicia.workbooks.sheet import Ref, Sheet

Result = TypeVar("Result")

# A sheet that labels its cells with these passes its choices on to the next button.
REGION, SEX, YEAR, LAST_YEAR = (
    Text("Región", "Region"),
    Text("Sexo", "Sex"),
    Text("Año", "Year"),
    Text("Sumar hasta el año", "Pool up to year"),
)
_HEADER_ROWS = 10

NOTHING_TO_WORK_ON = (
    "No hay datos. Use «Importar datos» con las defunciones y la población, o seleccione un rango con las columnas "
    "edad, defunciones y población.",
    "There are no data. Use “Import data” on the deaths and the population, or select a range with the columns age, "
    "deaths and population.",
)


def asking(host: Host, attempt: Callable[..., Result], **options: Any) -> Result:
    """Call `attempt(**options)`, putting each ambiguity to the user and trying again with the answer."""
    while True:
        try:
            return attempt(**options)
        except Ambiguity as doubt:
            if not doubt.choices or options.get(doubt.option) in doubt.choices:
                raise
            options[doubt.option] = doubt.choices[host.choose(str(doubt), [str(choice) for choice in doubt.choices])]


@dataclass(frozen=True)
class Source:
    """Counts, the imported ranges that hold them (none for a selection), and the active sheet's choices."""

    catalogue: Catalogue
    imported: tuple[tuple[Ref, Counts], ...] = ()
    choices: dict[Text, Any] = field(default_factory=dict)

    def region(self, host: Host) -> Region:
        """The active sheet's region, the only one, or the user's pick."""
        regions = self.catalogue.regions()
        if self.choices.get(REGION) in (*regions, NATION):
            return self.catalogue.region(self.choices[REGION])
        try:
            return self.catalogue.region(None)
        except Ambiguity as doubt:
            names = [str(choice) for choice in doubt.choices]
            return self.catalogue.region(names[host.choose(str(Text("¿De qué región?", "Which region?")), names)])

    def study(self, region: Region, **choices: Any) -> Study:
        """`choices`, with the active sheet's sex and years where the region has them."""
        sex = SEXES.find(self.choices.get(SEX))
        return choose(year=self.years(region), sex=sex if sex in region.sexes else None, **choices)

    def years(self, region: Region) -> list[int] | None:
        """The active sheet's years, else the latest past year with a population, counted or else estimated."""
        held = (region.deaths if region.has_counts or not region.rates else region.rates).years
        first, last = self.choices.get(YEAR), self.choices.get(LAST_YEAR)
        if first in held:
            return list(range(int(first), int(last if last in held and last > first else first) + 1))
        if region.has_counts:
            held = region.counted_years() or [year for year in held if region.reaches(year)] or held
        return ([year for year in held if year < date.today().year] or held)[-1:] or None


def source_on(host: Host) -> Source:
    """A selected range, else all imported sheets, else whatever table the active sheet holds."""
    active, selected = _active(host)
    on_imported = active is not None and _tidy_header_row(active[:_HEADER_ROWS, :].values()) is not None
    if selected and not on_imported:
        return Source(Catalogue(_read_range(host, selected)), choices=_choices(active))
    imported = tuple((ref, _named(ref)) for ref in _imported_ranges(host))
    if not imported:
        if active is None or active.height < 3:
            raise InputError(*NOTHING_TO_WORK_ON)
        found = next(_tables(active, "deaths", "population"), None)
        return Source(Catalogue(_read_range(host, found or active)), choices=_choices(active))
    choices = {} if on_imported else _choices(active)
    for ref, counts in imported:
        regions = Catalogue(counts).regions()
        if active and ref.sheet.name == active.sheet.name and len(regions) == 1:
            choices[REGION] = regions[0]
    return Source(Catalogue(combine(counts for _, counts in imported)), imported, choices)


def counts_on(host: Host) -> Prepared:
    """One year's deaths and population, with the region, year and sex of the active sheet where it has them."""
    return counts_of(*subject_on(host))


def subject_on(host: Host, **choices: Any) -> tuple[Region, Study]:
    """The region to work on, and the study of `choices` with the active sheet's sex and years."""
    source = source_on(host)
    region = source.region(host)
    return region, source.study(region, **choices)


@dataclass(frozen=True)
class FoundTable:
    """Cells of the user's workbook that can be a `table` argument, and the sex that their sheet names."""

    ref: Ref
    sex: str | None


def table_on(host: Host) -> FoundTable | None:
    """The selected range; else the active sheet's table of age and qx under the cursor; else its first such table."""
    active, selected = _active(host)
    if active is None or _tidy_header_row(active[:_HEADER_ROWS, :].values()) is not None:
        return None
    tables, cursor = list(_tables(active, "qx")), host.selection()
    under = [
        table
        for table in tables
        if cursor and 0 <= cursor.row - table.row < table.height and 0 <= cursor.column - table.column < table.width
    ]
    found = selected or next(iter(under or tables), None)
    return FoundTable(found, SEXES.find(_choices(active).get(SEX))) if found else None


def _active(host: Host) -> tuple[Ref | None, Ref | None]:
    """The active sheet's used cells, and the selected part of them if that is more than one row."""
    selection = host.selection()
    rows = host.read(selection.sheet) if selection else []
    if not selection or not rows or not rows[0]:
        return None, None
    used = Sheet.existing(selection.sheet, rows)
    part = used[selection.row : selection.row + selection.height, selection.column : selection.column + selection.width]
    return used, part if part.height > 1 and part.width else None


def _choices(active: Ref | None) -> dict[Text, Any]:
    if active is None or active.width <= VALUE_COLUMN:
        return {}
    rows = active[:40, : VALUE_COLUMN + 1].values()[::-1]
    labels = (REGION, SEX, YEAR, LAST_YEAR)
    return {label: row[VALUE_COLUMN] for row in rows for label in labels if row[0] in (label.es, label.en)}


def _tables(used: Ref, *headers: str) -> Iterator[Ref]:
    """Each run of cells that starts with the header `age` and has all `headers`, down to its first blank age."""
    rows = used.values()
    for top, row in enumerate(rows):
        for left in (at for at, cell in enumerate(row) if cell == "age"):
            right = next((at for at in range(left, len(row)) if is_blank(row[at])), len(row))
            bottom = next((at for at in range(top, len(rows)) if is_blank(rows[at][left])), len(rows))
            if all(header in row[left:right] for header in headers):
                yield used[top:bottom, left:right]


def _tidy_header_row(rows: Sequence[Sequence[Any]]) -> int | None:
    return next((at for at, row in enumerate(rows) if is_tidy_header(row)), None)


def _imported_ranges(host: Host) -> Iterator[Ref]:
    for name in host.sheet_names():
        top = _tidy_header_row(host.read(name, _HEADER_ROWS))
        if top is not None:
            yield Sheet.existing(name, [row[: len(COLUMNS)] for row in host.read(name)[top:]], top)


def _named(ref: Ref) -> Counts:
    try:
        return replace(tidy_counts(ref.values()), context=Context((ref.sheet.name,)))
    except InputError as error:
        raise error.within(f"{ref.sheet.name}!{ref.address()}") from None


def _read_range(host: Host, cells: Ref) -> Counts:
    from vitalicia.data.reading import read_rows

    rows = cells.values()
    if cells.width == 3 and not any(is_heading(cell) for cell in rows[0][1:]):
        return _three_columns(rows)
    return asking(host, read_rows, rows=rows, name=cells.sheet.name)


def _three_columns(rows: list[list[Any]]) -> Counts:
    ages, deaths, population = zip(*rows, strict=True)
    died, people, axis = paired_counts(vector(deaths), vector(population), age_axis(ages), "population")
    widths = [*axis.width[:-1], None]
    note = wording("sheets.no_headers")
    tidy = (
        ("", None, "total", age, width, quantity, value)
        for quantity, values in (("deaths", died), ("population", people))
        for age, width, value in zip(axis.start, widths, values, strict=True)
    )
    return Counts.from_rows(tidy, [note])
