"""What a button works on: the selected range, the active sheet, or else the imported sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar, cast

from vitalicia.actions import inputs
from vitalicia.actions.host import Host, Selection
from vitalicia.actions.our_sheets import read_sheet
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.checks import paired_counts
from vitalicia.data.counts import COLUMNS, Counts
from vitalicia.data.merging import combine
from vitalicia.data.prepare import Prepared
from vitalicia.data.regions import NATION
from vitalicia.formulas.cells import is_blank, is_heading
from vitalicia.formulas.convert import age_axis, flag, vector
from vitalicia.formulas.display import notes_in
from vitalicia.formulas.tidy import is_tidy_header, tidy_counts
from vitalicia.messages import Ambiguity, InputError, Text, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.study.basis import counts_of
from vitalicia.study.choices import Study
from vitalicia.study.typed import choose
from vitalicia.workbooks.headings import HEADINGS
from vitalicia.workbooks.sheet import Ref, Sheet

Result = TypeVar("Result")

_HEADER_ROWS = 10
COPY_TITLE = Text("Datos de origen", "Source data")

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
    choices: dict[str, Any] = field(default_factory=dict)
    is_copied: bool = False  # whether they are the rows that a button copied for the active sheet

    def region(self, host: Host) -> Region:
        """The active sheet's region, the only one, or the user's pick."""
        regions = self.catalogue.regions()
        if self.choices.get("region") in (*regions, NATION):
            return self.catalogue.region(self.choices["region"])
        try:
            return self.catalogue.region(None)
        except Ambiguity as doubt:
            names = [str(choice) for choice in doubt.choices]
            return self.catalogue.region(names[host.choose(str(Text("¿De qué región?", "Which region?")), names)])

    def study(self, region: Region, **choices: Any) -> Study:
        """`choices`, with the active sheet's sex and years where the region has them."""
        sex = SEXES.find(self.choices.get("sex"))
        if self.choices.get("mid_year") and flag(self.choices["mid_year"]):
            choices["mid_year"] = True
        return choose(year=self.years(region), sex=sex if sex in region.sexes else None, **choices)

    def years(self, region: Region) -> list[int] | None:
        """The active sheet's years, else the latest past year with a population, counted or else estimated."""
        held = (region.deaths if region.has_counts or not region.rates else region.rates).years
        first, last = self.choices.get("year"), self.choices.get("pool_to")
        if first in held:
            return list(range(int(first), int(last if last in held and last > first else first) + 1))
        if region.has_counts:
            held = region.counted_years() or [year for year in held if region.reaches(year)] or held
        return ([year for year in held if year < date.today().year] or held)[-1:] or None


def source_on(host: Host) -> Source:
    """A selected range, else all imported sheets, else whatever table the active sheet holds."""
    active, selected = active_cells(host)
    on_imported = active is not None and is_imported(active)
    choices = read_sheet(host, active.sheet.name).typed(inputs.SUBJECT) if active and not on_imported else {}
    if selected and not on_imported:
        return Source(Catalogue(_read_range(host, selected)), choices=choices)
    imported = tuple(_imported(host))
    if not imported:
        if active is None or active.height < 3:
            raise InputError(*NOTHING_TO_WORK_ON)
        copied = _copied(host)
        return Source(Catalogue(copied or _read_range(host, _counts_among(active))), (), choices, bool(copied))
    for ref, counts in imported:
        if active and ref.sheet.name == active.sheet.name and len(regions := Catalogue(counts).regions()) == 1:
            choices["region"] = regions[0]
    return Source(Catalogue(combine(counts for _, counts in imported)), imported, choices)


def _counts_among(used: Ref) -> Ref:
    return next(tables_among(used, "deaths", "population"), used)


def _copied(host: Host) -> Counts | None:
    """The rows that a button copied for the active sheet, if that is one of ours: they come after it."""
    names, active = host.sheet_names(), cast(Selection, host.selection()).sheet
    for name in names[names.index(active) :][:4] if read_sheet(host, active).is_current else ():
        if read_sheet(host, name).text(0) in (COPY_TITLE.es, COPY_TITLE.en):
            return tidy_counts(host.read(name)[2:])
    return None


def counts_on(host: Host) -> Prepared:
    """One year's deaths and population, with the region, year and sex of the active sheet where it has them."""
    return counts_of(*subject_on(host))


def subject_on(host: Host, **choices: Any) -> tuple[Region, Study]:
    """The region to work on, and the study of `choices` with the active sheet's sex and years."""
    source = source_on(host)
    region = source.region(host)
    return region, source.study(region, **choices)


class _LookingAt:
    def __init__(self, host: Host, selection: Selection | None) -> None:
        self._host, self.selection = host, lambda: selection

    def __getattr__(self, name: str) -> Any:
        return getattr(self._host, name)


def looking_at(host: Host, selection: Selection | None) -> Host:
    """The host as it would be with another selection."""
    return cast(Host, _LookingAt(host, selection))


def used_cells(host: Host, sheet: str, most_rows: int | None = None) -> Ref:
    return Sheet.existing(sheet, [row or [None] for row in host.read(sheet, most_rows)] or [[None]])


def active_cells(host: Host) -> tuple[Ref | None, Ref | None]:
    """The active sheet's used cells, and the selected part of them if that is more than one row.

    Of an imported sheet, which is long and is always taken whole, only the top.
    """
    selection = host.selection()
    if not selection:
        return None, None
    if is_imported(top := used_cells(host, selection.sheet, _HEADER_ROWS)):
        return top, None
    used = used_cells(host, selection.sheet)
    part = used[selection.row : selection.row + selection.height, selection.column : selection.column + selection.width]
    return used, part if part.height > 1 and part.width else None


def is_imported(used: Ref) -> bool:
    return any(map(is_tidy_header, used[:_HEADER_ROWS, :].values()))


def tables_among(used: Ref, *keys: str) -> Iterator[Ref]:
    """Each run of cells that starts with the header `age` and has all `keys`, down to its first blank age."""
    rows = used.values()
    for top, row in enumerate(rows):
        for left in (at for at, cell in enumerate(row) if cell in ("age", HEADINGS["age"])):
            right = next((at for at in range(left, len(row)) if is_blank(row[at])), len(row))
            bottom = next((at for at in range(top, len(rows)) if is_blank(rows[at][left])), len(rows))
            if all({key, HEADINGS.get(key, key)} & set(row[left:right]) for key in keys):
                yield used[top:bottom, left:right]


def _imported(host: Host) -> Iterator[tuple[Ref, Counts]]:
    """Each imported sheet's rows, with the files that it names and what it says was repaired on reading them."""
    for name in host.sheet_names():
        top = next((at for at, row in enumerate(host.read(name, _HEADER_ROWS)) if is_tidy_header(row)), None)
        if top is None:
            continue
        rows = host.read(name)
        ref = Ref(Sheet(name, long_rows=rows), top, 0, len(rows) - top, len(COLUMNS))
        beside = notes_in(row[len(COLUMNS) + 1] for row in rows[:2000] if len(row) > len(COLUMNS) + 1)
        notes = tuple(Text(note[2:], note[2:]) for note in beside if note.startswith("• "))
        files = tuple(str(rows[1][0]).split(", ")) if top > 1 and rows[1] and rows[1][0] else (name,)
        try:
            yield ref, replace(tidy_counts(ref.values()), notes=notes, context=Context(files))
        except InputError as error:
            raise error.within(f"{name}!{ref.address()}") from None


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
