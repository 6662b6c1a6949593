"""What every result has: the context that it rests on, a pandas table, a chart, and its look in a notebook."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from vitalicia.messages import Text
from vitalicia.messages.words import SEX_NAMES

if TYPE_CHECKING:
    import pandas as pd


def period(years: Sequence[int]) -> str:
    """`2020` or `2018–2020`."""
    return "–".join(map(str, sorted({*years[:1], *years[-1:]})))


@dataclass(frozen=True)
class Context:
    """What a result rests on; what is not known is empty. Its repairs and doubts travel beside this, as `notes`.

    `source` names files or a published table, and `years` are those of the data. `method` lists the steps taken, such
    as `graduation auto`. `improvement` is the forecast's model or the scale, where rates change with the year.
    """

    source: tuple[str, ...] = ()
    region: str = ""
    sex: str = ""
    years: tuple[int, ...] = ()
    method: tuple[str, ...] = ()
    improvement: str = ""

    @property
    def caption(self) -> Text:
        """`San Luis Potosí, 2020, men`."""
        named = ", ".join(filter(None, (self.region, period(self.years)))) or ", ".join(self.source)
        return named + ", " * bool(named and self.sex) + SEX_NAMES.get(self.sex, Text("", ""))

    def then(self, step: str) -> Context:
        """The context of what one more step makes of the result."""
        return Context(self.source, self.region, self.sex, self.years, (*self.method, step), self.improvement)


def frame_of(columns: Mapping[str, Any]) -> pd.DataFrame:
    """`age` holds numbers. The label of a wide or open last group, such as `85+`, is kept in `attrs["last_age"]`."""
    import pandas as pd

    frame = pd.DataFrame(columns)
    if "age" in frame and len(frame) and isinstance(label := frame["age"].iloc[-1], str) and label[:1].isdigit():
        frame["age"] = frame["age"].astype(str).str.extract(r"^(\d+)")[0].astype(int)
        frame.attrs["last_age"] = label
    return frame


def labelled_ages(ages: list[Any], source: Any) -> list[Any]:
    """Ages from a frame that `frame_of` made, or from its column, with the last group's label again."""
    label = str(source.attrs.get("last_age", ""))
    return [*ages[:-1], label] if ages and re.split(r"\D", label)[0] == str(ages[-1]) else ages


@dataclass(frozen=True, eq=False)
class Framed:
    """A result with `columns()`, or a `to_frame()` of its own. It is shown as that table, followed by its notes."""

    context: Context = field(default=Context(), kw_only=True, compare=False)

    def to_frame(self: Any) -> pd.DataFrame:
        return frame_of(self.columns())

    def plot(self, axes: Any = None) -> Any:
        """Draw the result's usual chart on matplotlib `axes`, or on new ones, and return them."""
        from vitalicia.results.plots import plot

        return plot(self, axes)

    def _title(self) -> str:
        return f"{type(self).__name__}: {self.context.caption}".removesuffix(": ")

    def _remarks(self) -> list[str]:
        return list(dict.fromkeys(map(str, (*getattr(self, "notes", ()), *getattr(self, "end_notes", ())))))

    def __str__(self) -> str:
        return "\n".join([self._title(), repr(self.to_frame()), *(f"• {note}" for note in self._remarks())])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        frame: Any = self.to_frame()
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self._remarks())
        return f"<b>{html.escape(self._title())}</b>{frame._repr_html_() or ''}<ul>{notes}</ul>"
