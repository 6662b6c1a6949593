"""Finding a list of deaths, and counting its rows as a stream, so that memory does not grow with the file."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading import death_codes as codes
from vitalicia.data.reading import limits
from vitalicia.data.reading.death_form import EVENTS, FORM, ONLY_IN_RECORDS, PLACES, columns_of, is_records
from vitalicia.data.reading.grid import Grid, text_of
from vitalicia.data.reading.lists import FoundList, list_in_file, list_in_grid
from vitalicia.data.reading.markup import damaged
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.sources import InputFile
from vitalicia.data.records import dates
from vitalicia.data.records.cells import mapped
from vitalicia.data.records.form import IGNORE, bare
from vitalicia.data.records.rows import too_many
from vitalicia.messages import InputError, refusal, wording

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Records:
    """A list of deaths, and the column of each role that is needed."""

    found: FoundList
    columns: dict[str, int]

    def header(self, role: str) -> str:
        return bare(self.found.header[self.columns[role if role in self.columns else "birth_date"]])


def stream_records(source: InputFile, request: Request) -> Records | None:
    """None if the file is not of death records."""
    return _records(partial(list_in_file, source, encoding=request.encoding, most_bytes=limits.RECORD_BYTES), request)


def grid_records(grid: Grid, request: Request) -> Records | None:
    return _records(partial(list_in_grid, grid), request)


def _records(find: Callable[..., FoundList | None], request: Request) -> Records | None:
    if request.range or not all(role == IGNORE or FORM.words.find(role) for role in request.map):
        return None
    found = find(FORM, request.map)
    if found is None or not (found.is_whole or ONLY_IN_RECORDS.intersection(map(FORM.words.find, request.map))):
        return None
    try:
        columns = columns_of(found, request.map)
    except InputError:
        if ONLY_IN_RECORDS.intersection(map(FORM.words.find, request.map)) and found.rows:
            raise
        return None  # what the user says may suit a table
    if not found.is_whole or not is_records(found, columns, request.map):
        return None
    if "age" not in columns and "death_date" not in columns:
        raise refusal("records.death_date_needed")
    request.bears("map")
    states = ["state"] if request.by == "municipality" else ["state", "region"]
    events = [request.region_of, "", *EVENTS]
    places = [place for event in events for level in states if (place := f"{event}_{level}".lstrip("_")) in columns]
    places = places[:1]
    if request.by == "municipality":
        towns = [town for event in events if (town := f"{event}_municipality".lstrip("_")) in columns]
        pairs = [[town.replace("municipality", "state"), town] for town in towns]
        places = next((pair for pair in pairs if pair[0] in columns), [*places, *towns[:1]])
    return Records(found, {role: at for role, at in columns.items() if role in places or role not in (*PLACES, "id")})


class Tally:
    """How many deaths have each combination of cells. `counted` has the cells' numbers in `labels`, the deaths as
    `value`, and the `first` record that had them. A date is kept as its year."""

    def __init__(self, records: Records, request: Request) -> None:
        import pandas as pd

        self.records, self.request = records, request
        ages = records.found.sample(records.columns["age"]) if "age" in records.columns else []
        self.scheme = codes.age_scheme(ages, records.header("age"))
        self._numbers: dict[str, dict[Any, int]] = defaultdict(lambda: defaultdict(count(1).__next__, {None: 0}))
        counted, done = None, 0
        for chunk in records.found.chunks(dict.fromkeys(records.columns.values(), "category")):
            frame = self._numbered({role: chunk[at] for role, at in records.columns.items()}, done)
            done += len(next(iter(chunk.values())))
            keys = [role for role in frame if role not in ("value", "first")]
            merged = pd.concat([counted, frame]).groupby(keys, as_index=False, sort=False)
            counted = merged.agg({"value": "sum", "first": "min"})
            limits.check_distinct(len(counted))
        if counted is None or counted.empty:
            raise damaged("0")
        self.counted = counted

    def _numbered(self, cells: dict[str, Any], done: int) -> pd.DataFrame:
        import pandas as pd

        key = "age" if "age" in cells else "birth_date"
        header = self.records.header(key)
        repeated = mapped(cells[key], lambda cell: cell == header) == 1  # files joined end to end
        dated = {role: column for role, column in cells.items() if role.endswith("date")}
        days = {
            role: dates.day_numbers(column, dates.order_of(column, dated.values())) for role, column in dated.items()
        }
        cells |= {role: pd.Categorical(_years_of(column)) for role, column in days.items()}
        if key == "birth_date":
            born, died = days["birth_date"], days["death_date"]
            born = np.where(
                born > died, dates.day_numbers(dated[key], dates.order_of(dated[key], dated.values()), 1850), born
            )
            del cells[key]
            cells["age"] = pd.Categorical(_ages_between(born, died))
        weights = cells.pop("deaths", None)
        numbered = {role: mapped(column, self._numbers[role].__getitem__) for role, column in cells.items()}
        frame = pd.DataFrame({role: np.nan_to_num(column).astype(np.int32) for role, column in numbered.items()})
        kept = frame.to_numpy().any(axis=1) & ~repeated
        value: Any = (
            1 if weights is None else mapped(weights, lambda cell: -1 if (n := codes.whole(cell)) is None else n)
        )
        if weights is not None and np.any(bad := ~(value >= 0) & kept):
            raise refusal("records.not_a_count", at=done + int(bad.argmax()) + 1, header=self.records.header("deaths"))
        return frame.assign(value=value, first=done + 1 + np.arange(len(frame)))[kept]

    def labels(self, role: str) -> list[Any]:
        return list(self._numbers[role])

    def meanings(self, role: str, meaning: Callable[[Any], Any]) -> Any:
        """What each row's cell means, or None."""
        found = np.fromiter(map(meaning, self.labels(role)), dtype=object)
        return found[self.counted[role].to_numpy()]

    def read(self, role: str, meaning: Callable[[Any], Any], unknown: Any) -> list[Any]:
        """A cell with no meaning is an error in an office's own file. Elsewhere a few are taken as unknown."""
        found = self.meanings(role, meaning)
        bad = self.counted[np.array([one is None for one in found])]
        if len(bad):
            first = bad.iloc[bad["first"].argmin()]
            shown = text_of(self.labels(role)[int(first[role])])[:20].replace("-inf", "?")
            at, header = int(first["first"]), self.records.header(role)
            if self.scheme == "inegi" and not self.request.insist:
                raise refusal("records.unknown_code", at=at, header=header, shown=shown)
            text = wording(
                "records.unreadable_values", count=int(bad["value"].sum()), at=at, header=header, shown=shown
            )
            if too_many(bad["value"].sum(), self.counted["value"].sum()):
                self.request.disbelieve(text)
            self.request.notes.append(text + wording("records.taken_as_unknown"))
        return [unknown if one is None else one for one in found]


def _years_of(days: Any) -> Any:
    calendar = dates.EPOCH + np.where(np.isfinite(days), days, 0).astype("timedelta64[D]")
    return np.where(np.isfinite(days), calendar.astype("datetime64[Y]").astype(int) + 1970, days)


def _ages_between(born: Any, died: Any) -> Any:
    known = np.isfinite(born) & np.isfinite(died)
    ages = np.floor(dates.exact_age(np.where(known, born, 0), np.where(known, died, 0)))
    return np.where(known, np.where(ages < 0, -math.inf, ages), np.minimum(born, died))
