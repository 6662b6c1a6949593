"""The widths of bare ages: `0, 1, 5, 10` are groups, and `0, 1, 2, 4` are single ages with one left out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vitalicia.data.reading.found_values import group_has, group_ids, group_sums, is_count, others, summed
from vitalicia.data.reading.labels import BARE, INFANT
from vitalicia.data.reading.request import Request
from vitalicia.messages import wording
from vitalicia.results.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_PAST_THE_MODE = 95  # from this age on, deaths fall with age in any population


def widths_of(starts: Floats) -> Floats:
    """For sorted, distinct ages. After groups the last is open."""
    gaps, widths = np.diff(starts), np.ones(len(starts))
    if len(gaps) > 1 and np.all(gaps == gaps[0]):
        widths[:-1] = gaps
    else:
        off_step = np.flatnonzero(starts % 5)
        first = off_step[-1] + 1 if len(off_step) else 0
        steps = gaps[first:]
        # A few scattered centenarians are not groups.
        if len(steps) >= 2 and (starts[first] < 100 or first == 0):
            usual = np.bincount(steps.astype(int)).argmax()
            widths[first:-1] = steps
            lost = (steps > usual) & (np.append(steps[1:], usual) == usual) & (np.append(usual, steps[:-1]) == usual)
            widths[first:-1][lost & (starts[first:-1] > 0)] = usual
            if first and starts[first - 1] == 1 and starts[first] == 5:
                widths[first - 1] = 4
    if len(widths) > 1 and widths[-2] > 1:
        widths[-1] = np.inf
    return widths


def with_widths(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    age, width = frame["age"].to_numpy(), frame["width"].to_numpy().copy()
    bare = (width == BARE) & (age >= 0)
    if np.any(closed := (width > 1) & np.isfinite(width)):
        # `0-5, 5-10` are exact ages: each group stops short of its last.
        lows, lasts = np.unique(age[closed]), np.unique((age + width - 1)[closed])
        if len(lows) > 3 and np.array_equal(lows[1:], lasts[:-1]):
            frame = frame.assign(width=(width := width - closed))
    if not bare.any():
        return frame
    if np.any(np.isfinite(width) & (width > 1)) and np.mean(np.diff(np.unique(age[age >= 0])) > 1) > 0.5:
        # Among labelled groups, a bare age is a single one, unless nothing follows it or the next is far.
        labelled = np.unique(age[~bare & (age >= 0)])
        if np.sum(~np.isin(np.unique(age[bare]), labelled)) < len(labelled):
            last = bare & (age == age.max()) & (age >= 60)
            return frame.assign(width=np.where(last, np.inf, np.where(bare, 1.0, width)))
    starts = np.unique(age[age >= 0])
    width[bare] = widths_of(starts)[np.searchsorted(starts, age[bare])]
    ids = group_ids(frame, others("age", "width"))
    # One year or region may be in groups where another is in single ages.
    fewer = group_sums(ids, age >= 0, age >= 0)
    candidates = np.flatnonzero((age >= 0) & (fewer < len(starts)) & (fewer >= 8))
    for rows in _by_group(candidates, ids[candidates]):
        own = np.unique(age[rows])
        if own[0] == starts[0] and np.all(own[2:] % 5 == 0) and np.all(np.diff(own[2:]) == 5):
            width[rows] = np.where(bare[rows], widths_of(own)[np.searchsorted(own, age[rows])], width[rows])
    last = bare & (age == starts[-1]) & (width == 1)
    if starts[-1] >= 80 and last.any() and _piles_up(frame, starts[-1]):
        width[last] = np.inf
        request.notes.append(wording("reading.read_as_open", last_starts=starts[-1]))
    return frame.assign(width=width)


def _by_group(rows: np.ndarray, ids: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(ids, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(ids[order])) + 1) if len(rows) else []


def _piles_up(frame: pd.DataFrame, last: float) -> bool:
    """Whether the last age holds everybody older. Deaths rise with age up to about 90, and a large cohort may follow a
    small one, so a mere rise is not enough. One left closed is judged again, by its rate, when a table is made."""
    counts = frame[is_count(frame) & (frame["age"] >= last - 1)]
    final, before = (
        counts["value"].where(rows, 0).groupby(counts["quantity"]).sum()
        for rows in (counts["age"] == last, counts["age"] < last)
    )
    jumped = final > (1 if last >= _PAST_THE_MODE else 2) * before
    people = jumped[jumped.index.isin(("population", "exposure"))]
    is_piled = people.any() if len(people) and last < _PAST_THE_MODE else jumped.any()
    return bool((counts["age"] < last).any() and counts["value"].sum() > 50 and is_piled)


def join_infants(frame: pd.DataFrame) -> pd.DataFrame:
    """Days and months of life are parts of age 0: left out beside it, and added up without it."""
    import pandas as pd

    infant = (frame["width"] == INFANT).to_numpy()
    if not infant.any():
        return frame
    whole = ((frame["age"] == 0) & frame["width"].isin([BARE, 1])).to_numpy()
    keys = [name for name in frame.columns if name not in ("width", "value", "row", "column")]
    alone = infant & is_count(frame) & ~group_has(group_ids(frame, keys), whole)
    return pd.concat([summed(frame[alone], keys).assign(width=1.0), frame[~infant]], ignore_index=True)
