"""A study's files, read: the counts of its region, and the tables that it names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from vitalicia.data.catalogue import Catalogue, Region, combine
from vitalicia.data.counts import Counts
from vitalicia.messages import InputError, Text, wording
from vitalicia.messages.words import SEX_NAMES
from vitalicia.reports.exchange import standard_entry, table_in
from vitalicia.reports.folder import inside
from vitalicia.reports.study import DataFile, Study
from vitalicia.tables.standard import StandardTable
from vitalicia.tables.survival import Mortality

_FLAG = re.compile(r"--([a-z][a-z-]*)")


@contextmanager
def under(place: Text | str) -> Iterator[None]:
    """Lead errors with the part of the study that they concern, and word a command's flags as the study's keys."""
    try:
        yield
    except InputError as error:
        es, en = (_FLAG.sub(_as_key, words) for words in (error.text.es, error.text.en))
        raise InputError(es, en).within(place) from None


def _as_key(flag: re.Match[str]) -> str:
    return "sexes" if flag[1] == "sex" else flag[1].replace("-", "_")


@dataclass(frozen=True, eq=False)
class Sources:
    """`inputs` and `tables` hold what was read from each of the study's files, in its order."""

    study: Study
    inputs: tuple[Counts, ...]
    tables: tuple[Counts, ...]
    region: Region

    @property
    def has_counts(self) -> bool:
        """If not, the inputs are a table already."""
        held = set(self.region.series)
        counted = "deaths" in held and bool({"population", "exposure"} & held)
        return counted or not {"mx", "qx", "lx"} & held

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
            return table_in(counts, sex, entry.base_year, entry.convention)[0], ()


def read_sources(study: Study, folder: Path) -> Sources:
    inputs = tuple(_read(entry, folder, f"[[inputs]] {count}") for count, entry in enumerate(study.inputs, 1))
    tables = tuple(_read(entry, folder, f"[[tables]] {count}") for count, entry in enumerate(study.tables, 1))
    with under("[data]"):
        return Sources(study, inputs, tables, Catalogue(combine(inputs)).region(study.data.region))


def _read(entry: DataFile, folder: Path, place: str) -> Counts:
    from vitalicia.data.reading import read

    with under(place):
        counts = read(inside(folder, entry.file), **entry.reading())
    return replace(counts, notes=tuple(entry.file + ": " + note for note in counts.notes))
