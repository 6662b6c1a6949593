"""Reading a study's files: the one loader behind commands, buttons, study files and Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.merging import PEOPLE, combine, give_way, rows_of
from vitalicia.data.reading.request import ReadOptions, Request
from vitalicia.files.folders import inside
from vitalicia.messages import Ambiguity, InputError, Text, wording
from vitalicia.messages.flags import with_keys
from vitalicia.messages.words import SEX_NAMES, fold
from vitalicia.study.choices import DataFile, Study, TableFile
from vitalicia.study.file_tables import FileTable, file_tables, of_sex
from vitalicia.tables.standard import StandardTable, standard_table, standard_tables
from vitalicia.tables.survival import Mortality

FilePath = str | os.PathLike[str]
_File = tuple[FilePath, dict[str, Any]]
_FOR_EVERY_FILE, _FOR_THE_DEATHS = ("year", "by", "encoding", "insist"), ("year_of", "region_of")


def read(deaths: FilePath, *population: FilePath, **options: Any) -> Counts:
    """Files as they were downloaded, as one set of counts: the deaths (or rates), then any files of population.

    The options are those of `vitalicia.data.reading.read`. With several files, one that settles a doubt goes to each
    file that has that doubt.

    >>> vt.read("defunciones.csv", "censo.csv").context.source
    ('defunciones.csv', 'censo.csv')
    """
    return combine(read_each(deaths, population, **options))


def read_file(path: FilePath, **options: Any) -> Counts:
    """One file, with its name before each of its notes."""
    from vitalicia.data import reading

    return with_file_name(reading.read(path, **options))


def with_file_name(counts: Counts) -> Counts:
    return replace(counts, notes=tuple(counts.context.source[0] + ": " + note for note in counts.notes))


def read_each(deaths: FilePath, population: Sequence[FilePath], **options: Any) -> list[Counts]:
    """Each file's counts. A file given for its population does not bring other deaths for the same years."""
    given = {name: value for name, value in options.items() if value is not None}
    if not population:
        return [read_file(deaths, **{"expected": "deaths", **given})]
    roles = dict(Request.of(cast(ReadOptions, given)).map)
    given.pop("map", None)
    every, first = (
        {name: given.pop(name) for name in names if name in given} for names in (_FOR_EVERY_FILE, _FOR_THE_DEATHS)
    )
    used: set[str] = set()
    misfits: dict[str, InputError] = {}
    files = [(deaths, {"expected": "deaths", **every, **first})]
    files += [(path, {"expected": "population", **every}) for path in population]
    if roles or "range" in given:
        files = _with_layouts(files, roles, given.pop("range", None))
    found = [_answering(*files[0], given, used, misfits)]
    for path, own in files[1:]:
        counts = _answering(path, own, given, used, misfits)
        counts, notes = give_way(counts, found[0], "deaths") if len(rows_of(counts, *PEOPLE)) else (counts, [])
        found.append(replace(counts, notes=(*counts.notes, *notes)))
    for name in misfits.keys() - used:
        raise misfits[name]
    unused = [wording("study.option_unused", name=name.replace("_", "-")) for name in sorted(given.keys() - used)]
    return [replace(found[0], notes=(*found[0].notes, *unused)), *found[1:]]


def _with_layouts(files: list[_File], roles: dict[str, str], cells: str | None) -> list[_File]:
    """Give each file its share of a mapping and a range.

    A header goes to every file that has it. Letters and a range fit any file, so they go to those that cannot be read
    without them, or else to those whose values are mapped, or else to the first.
    """
    from vitalicia.data.reading import survey

    surveys = [survey(Path(path), **options) for path, options in files]
    shares: list[dict[str, str]] = [{} for _ in files]
    meant = {
        role: [0] if role.startswith("deaths") else range(1, len(files))
        for role in roles
        if role.startswith(("deaths", *PEOPLE))
    }
    unread = [at for at, found in enumerate(surveys) if found.error]
    valued = sorted({at for own in meant.values() for at in own})
    doubtful = unread or valued or [0]
    for role, column in roles.items():
        own = meant.get(role, range(len(files)))
        headed = [at for at in own if fold(column) in (fold(one.header) for one in surveys[at].columns)]
        for at in headed or [at for at in doubtful if at in own] or own:
            shares[at][role] = column
    return [
        (path, options | {"map": shares[at] or None, "range": cells if at in doubtful else None})
        for at, (path, options) in enumerate(files)
    ]


def _answering(
    path: FilePath, options: dict[str, Any], answers: dict[str, Any], used: set[str], misfits: dict[str, InputError]
) -> Counts:
    """The file, read again with each of `answers` that it asks for or would otherwise assume.

    An answer that it did not ask for and cannot take may be meant for another file, so its error goes to `misfits`.
    """
    try:
        counts = read_file(path, **options)
    except Ambiguity as doubt:
        if doubt.option not in answers.keys() - options:
            raise
        used.add(doubt.option)
        return _answering(path, options | {doubt.option: answers[doubt.option]}, answers, used, misfits)
    for name in sorted(counts.assumed & (answers.keys() - options)):
        try:
            counts = read_file(path, **options, **{name: answers[name]})
        except InputError as error:
            misfits[name] = error
        else:
            options = options | {name: answers[name]}
            used.add(name)
    return counts


def standard_entry(name: str) -> StandardTable:
    table = standard_table(name)
    return next(one for one in standard_tables() if one.table is table)


@contextmanager
def under(place: Text | str) -> Iterator[None]:
    """Lead errors with the part of a study file that they concern, and word a command's flags as its keys."""
    try:
        yield
    except InputError as error:
        es, en = (with_keys(words, _as_key) for words in (error.text.es, error.text.en))
        raise InputError(es, en).within(f"[{error.step}]" if error.step else place) from None


def _as_key(flag: str) -> str:
    return "sexes" if flag == "sex" else flag.replace("-", "_")


@dataclass(frozen=True, eq=False)
class Sources:
    """`inputs` and `tables` hold what was read from each of a study file's files, in its order."""

    study: Study
    inputs: tuple[Counts, ...]
    tables: tuple[Counts, ...]
    region: Region

    def standard(self, name: str) -> StandardTable | None:
        return None if name in (entry.name for entry in self.study.tables) else standard_entry(name)

    def table(self, name: str, sex: str | None) -> tuple[Mortality, tuple[Text, ...]]:
        """One of the study's [[tables]], else a standard one; and a warning if it is the other sex's."""
        if standard := self.standard(name):
            if {standard.sex, sex} != {"male", "female"}:
                return standard.table, ()
            own, used = SEX_NAMES[standard.sex], SEX_NAMES[str(sex)]
            return standard.table, (wording("study.table_of_other_sex", name=standard.name, own=own, used=used),)
        entry, counts = next(pair for pair in zip(self.study.tables, self.tables, strict=True) if pair[0].name == name)
        with under(entry.file):
            found, warnings = _tables_of(entry, counts)
            return of_sex({table.sex: table for table in found}, sex).mortality, warnings


def _tables_of(entry: TableFile, counts: Counts) -> tuple[list[FileTable], tuple[Text, ...]]:
    """A table of a stated year also stands without its factors, which earlier releases did not always read."""
    rates = counts.frame[counts.frame["quantity"] != "improvement"]
    is_undated = bool(rates["year"].isna().any())
    try:
        return file_tables(counts, None, entry.base_year, entry.convention, entry.name, projecting=is_undated), ()
    except Ambiguity as doubt:
        if doubt.option not in ("base_year", "convention") or is_undated:
            raise
    found = file_tables(replace(counts, frame=rates), suggested=entry.name)
    return found, (wording("study.improvement_not_applied", name=entry.name),)


def read_sources(study: Study, folder: Path) -> Sources:
    inputs = tuple(_read(entry, folder, f"[[inputs]] {count}") for count, entry in enumerate(study.inputs, 1))
    tables = tuple(_read(entry, folder, f"[[tables]] {count}") for count, entry in enumerate(study.tables, 1))
    with under("[data]"):
        try:
            return Sources(study, inputs, tables, Catalogue(combine(inputs)).region(study.data.region))
        except InputError:
            if len(inputs) > 1 or not (region := _untitled_table(study, folder, Catalogue(inputs[0]))):
                raise
            return Sources(study, inputs, tables, region)


def _untitled_table(study: Study, folder: Path, catalogue: Catalogue) -> Region | None:
    """Among a file's tables of rates, the one that a study names by its cells or its year instead of its title."""
    entry, wanted = study.inputs[0], study.data.region
    regions = [catalogue.named(name) for name in catalogue.regions()]
    if "table" not in catalogue.counts.assumed or any(region.has_counts for region in regions):
        return None
    if wanted and re.search(r"(^|!)[A-Z]+[0-9]+:[A-Z]+[0-9]+$", wanted):
        return Catalogue(_read(replace(entry, table=wanted), folder, "[[inputs]] 1")).region(wanted)
    dated = [region for region in regions if region.rates and region.rates.years == [study.data.year]]
    return dated[0] if len(dated) == 1 and (wanted is None or entry.sheet) else None


def _read(entry: DataFile, folder: Path, place: str) -> Counts:
    with under(place):
        return read_file(inside(folder, entry.file), **entry.reading())
