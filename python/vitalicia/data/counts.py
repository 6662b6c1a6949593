"""The one tidy form that every file and range is read into."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from vitalicia.messages import Text
from vitalicia.results import Framed

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("region", "year", "sex", "age", "width", "quantity", "value")
KEYS = list(COLUMNS[:-1])


@dataclass(frozen=True, eq=False)
class Counts(Framed):
    """Values by region, year, sex and age interval: leaves only, never totals beside their parts.

    The columns of `frame`:

    - `region`: text, "" where the source names none;
    - `year`, `age`, `width`: floats. NaN is an unknown year, an unknown age, an open (or unknown) group;
    - `sex`: `male`, `female`, `unknown`, or `total` where the source has no split;
    - `quantity`: `deaths`, `population`, `exposure`, `births`, or a life-table column such as `qx`, `mx` or `ex`;
    - `value`: a float, never NaN. A cell that the source marks as missing has no row.

    `assumed` names the reader's options that were not given and would have changed the reading.
    """

    frame: pd.DataFrame
    notes: tuple[Text, ...] = ()
    assumed: frozenset[str] = field(default=frozenset(), kw_only=True)

    @classmethod
    def from_rows(cls, rows: Iterable[Iterable[Any]], notes: Iterable[Text] = ()) -> Counts:
        """From rows in the order of `COLUMNS`, with None for what is unknown."""
        import pandas as pd

        frame = pd.DataFrame([list(row) for row in rows], columns=list(COLUMNS), dtype=object)
        frame["region"] = frame["region"].where(frame["region"].notna(), "")
        types = {name: float if name in ("year", "age", "width", "value") else str for name in COLUMNS}
        return cls(frame.astype(types), tuple(notes))

    def to_frame(self) -> pd.DataFrame:
        return self.frame.copy()

    def rows(self) -> list[list[Any]]:
        """A header and the rows as cell values, with None for what is unknown."""
        cells = self.frame[list(COLUMNS)].astype(object)
        return [list(COLUMNS), *cells.where(cells.notna(), None).to_numpy().tolist()]
