"""Values by age and calendar year."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.labelled import AGE_NAMES, ages_of, is_frame, is_series
from vitalicia.messages import InputError, Text, refusal
from vitalicia.results import Framed, frame_of
from vitalicia.results.arrays import Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Surface(Framed):
    """`values[age, year]`, NaN where missing. Years increase, not always evenly.

    `quantity` is what the values are, as `quantity_of` names it, if that is known: a block's corner says so.
    """

    ages: Ages
    years: Integers
    values: Floats
    notes: tuple[Text, ...] = ()
    quantity: str = ""

    @staticmethod
    def of(block: Any, name: str) -> Surface:
        """A Surface; a DataFrame with ages down and years across; or a Series indexed by `age` and year."""
        if isinstance(block, Surface):
            return block
        try:
            return _of_frame(block)
        except InputError as error:
            raise error.within(name) from None

    def to_frame(self) -> pd.DataFrame:
        frame = frame_of({"age": self.ages.cells(), **dict(zip(self.years.tolist(), self.values.T, strict=True))})
        return frame.set_index("age").set_axis(self.years, axis=1).rename_axis(columns="year")


SurfaceLike: TypeAlias = "Surface | pd.DataFrame | pd.Series[Any]"


def _of_frame(frame: Any) -> Surface:
    layout = refusal("data.surface_layout")
    try:
        if is_series(frame) and frame.index.nlevels == 2:
            frame = frame.unstack(int(bool(AGE_NAMES.find(frame.index.names[0]))))
        if not is_frame(frame) or frame.empty:
            raise layout
        years, values = np.array(frame.columns, dtype=float), frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise layout from None
    # Ages or positions across the top would pass for years.
    if years.ndim > 1 or not ((years % 1 == 0) & (years > 1000) & (years <= 3000)).all() or (np.diff(years) <= 0).any():
        raise layout
    return Surface(Ages.of(ages_of(None, block=frame.iloc[:, 0]), len(frame)), years.astype(np.int64), values)
