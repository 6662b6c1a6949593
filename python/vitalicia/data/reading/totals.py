"""Dropping totals and subtotals of counts, after checking each against its parts. Rates are no sums, and stay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading.found_values import group_has, group_ids, group_sums, is_count, others
from vitalicia.data.reading.grid import place
from vitalicia.data.reading.labels import BARE, TOTAL, UNKNOWN, margin_of
from vitalicia.data.reading.request import Request, amount
from vitalicia.data.reading.sexes_and_regions import ALL_REGIONS
from vitalicia.data.reading.wholes import check_totals, excess, last_digit, parents, slack
from vitalicia.data.regions import NATION, STATES
from vitalicia.messages import listing, refusal, wording
from vitalicia.results.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


def leaves(
    frame: pd.DataFrame, request: Request, places: Callable[[pd.DataFrame, Request], pd.DataFrame] | None = None
) -> pd.DataFrame:
    """`places` drops the totals of places, where those are not the nation and its states."""
    import pandas as pd

    counted = is_count(frame)
    counts, rates = frame[counted], frame[~counted]
    if len(counts):
        for step in (_unknown_or_total, _special_groups, _age_subtotals, _age_totals, _sex_totals, _year_totals):
            counts = step(counts, request)
        counts = (places or _region_totals)(counts, request)
        unknown = (counts["age"] == UNKNOWN) | (counts["sex"] == "unknown")
        counts = counts[~(unknown & (counts["value"] == 0))]
    crude = (rates["age"] == TOTAL) | (rates["year"] == TOTAL)
    if crude.any():
        request.notes.append(wording("reading.rate_totals_dropped"))
    return pd.concat([counts, rates[~crude]], ignore_index=True)


def _unknown_or_total(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The age 999 or the sex 9 is unknown in some offices and the total in others."""
    for axis, unknown, total in (("age", UNKNOWN, TOTAL), ("sex", "unknown", "total")):
        doubtful = (frame[axis] == unknown).to_numpy()
        if doubtful.any() and not (frame[axis] == total).any():
            own, rest = frame["value"][doubtful].sum(), frame["value"][~doubtful].sum()
            if own > 100 and abs(own - rest) <= 0.02 * own:
                frame = frame.assign(**{axis: frame[axis].mask(doubtful, total)})
    return frame


def _intervals(starts: Floats, ends: Floats) -> Floats:
    """The distinct ones in order, as a row of starts and a row of ends."""
    packed = np.unique(starts * 1024 + np.minimum(ends, 1023))
    return np.array([packed // 1024, np.where(packed % 1024 == 1023, np.inf, packed % 1024)])


def _tiling(starts: Floats, ends: Floats) -> list[tuple[float, float]]:
    """Intervals that reach from the first age to the last without gap or overlap, of the usual groups if possible."""
    best: dict[float, tuple[float, list[tuple[float, float]]]] = {starts.min(): (0, [])}
    for start, end in sorted(zip(starts.tolist(), ends.tolist(), strict=True)):
        if start in best:
            usual = end - start == 1 or ((start == 1 or start % 5 == 0) and (end == np.inf or end % 5 == 0))
            path = best[start][0] + (1 if usual else 0.01), [*best[start][1], (start, end)]
            best[end] = max(path, best.get(end, path))
    return best.get(ends.max(), (0, []))[1]


def _special_groups(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Groups such as `18 and over` or `6-11` cut across the others, which cover every age without them."""
    age, end = frame["age"].to_numpy(), (frame["age"] + frame["width"]).to_numpy()
    intervals = _intervals(age[age >= 0], end[age >= 0]).T
    if not any(_cuts(low, high, *intervals.T).any() for low, high in intervals):
        return frame
    cut = np.zeros(len(frame), dtype=bool)
    for rows in frame[age >= 0].groupby(["year", "sex", "quantity"]).indices.values():
        rows = np.flatnonzero(age >= 0)[rows]
        within = [rows]
        while within:
            rows = within.pop()
            for low, high in _tiling(*_intervals(age[rows], end[rows])) if len(rows) else ():
                cut[rows] |= _cuts(low, high, age[rows], end[rows])
                inside = (age[rows] >= low) & (end[rows] <= high) & ((age[rows] > low) | (end[rows] < high))
                within.append(rows[inside])
    if cut.any():
        groups = (f"{low:.0f}-{high - 1:.0f}".replace("-inf", "+") for low, high in _intervals(age[cut], end[cut]).T)
        request.notes.append(wording("reading.special_groups", groups=listing(groups)))
    return frame[~cut]


def _cuts(low: float, high: float, starts: Floats, ends: Floats) -> Flags:
    return ((starts < low) & (low < ends) & (ends < high)) | ((low < starts) & (starts < high) & (high < ends))


def _age_subtotals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """An interval that holds others is their subtotal. If they leave one gap in it, it gives that too."""
    age, width = frame["age"].to_numpy().copy(), frame["width"].to_numpy().copy()
    known = age >= 0
    intervals = (
        frame.loc[known, ["width", "age"]].drop_duplicates().sort_values(["width", "age"], ascending=[True, False])
    )
    starts, ends = intervals["age"].to_numpy(), intervals.sum(axis=1).to_numpy()
    order = np.argsort(starts)
    if np.all(ends[order][:-1] <= starts[order][1:]):
        return frame
    ids, value, keep = group_ids(frame, others("age", "width")), frame["value"].to_numpy().copy(), np.ones_like(known)
    for start, end in zip(starts, ends, strict=True):
        if np.sum((starts >= start) & (ends <= end)) == 1:
            continue
        this = keep & (age == start) & (age + width == end)
        inside = keep & known & ~this & (age >= start) & (age + width <= end)
        this &= group_has(ids, inside)
        if not this.any():
            continue
        inside &= group_has(ids, this)
        lows, highs = _intervals(age[inside], (age + width)[inside])
        reached = np.append(start, np.maximum.accumulate(highs))
        gaps = [(low, high) for low, high in zip(reached, np.append(lows, end), strict=True) if low < high]
        rest = value - group_sums(ids, value, inside)
        if len(gaps) == 1 and np.all(rest[this] >= 0) and np.any(rest[this] >= 1):
            age[this], width[this] = gaps[0][0], gaps[0][1] - gaps[0][0]
            value[this] = rest[this]
        else:
            check_totals(frame.assign(value=value), ids, this, inside, request)
            keep &= ~this
    frame = frame.assign(age=age, width=width, value=value)[keep]
    _refuse_overlaps(frame, ids[keep])
    return frame


def _refuse_overlaps(frame: pd.DataFrame, ids: Integers) -> None:
    age, end = frame["age"].to_numpy(), (frame["age"] + frame["width"]).to_numpy()
    order = np.lexsort((age, ids))
    this, following = order[:-1], order[1:]
    if np.any(clash := (ids[this] == ids[following]) & (age[this] >= 0) & (end[this] > age[following])):
        first, second = (frame.iloc[rows[clash.argmax()]] for rows in (this, following))
        raise refusal("reading.groups_overlap", first=first["age"], second=second["age"]).within(
            place(second["row"], second["column"])
        )


def _age_totals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    import pandas as pd

    total = (frame["age"] == TOTAL).to_numpy()
    if not total.any():
        return frame
    ids = group_ids(frame, others("age", "width"))
    split = group_has(ids, ~total)
    parts, whole = frame[~total], frame[total & ~split]
    rest = excess(frame["value"].to_numpy(), ids, total & split, ~total)
    if _holds_unknown_ages(frame, ids, total, rest):
        unknown = frame.assign(age=float(UNKNOWN), value=rest)[total & split]
        request.notes.append(wording("reading.total_exceeds_ages"))
        parts, confirmed = pd.concat([parts, unknown]), total & split & (rest == 0)
    else:
        confirmed = check_totals(frame, ids, total & split, ~total, request)
    if len(parts):
        confirmed |= total & ~split & (frame["value"] == 0).to_numpy()
        whole = whole[whole["value"] > 0]
    return pd.concat([parts, whole.assign(age=0.0, width=np.inf), _omitted(parts, frame[confirmed])], ignore_index=True)


def _holds_unknown_ages(frame: pd.DataFrame, ids: Integers, total: Flags, rest: Floats) -> bool:
    """Whether several totals, and never by much, exceed ages that run from birth to the open group."""
    age, width, value = (frame[name].to_numpy() for name in ("age", "width", "value"))
    if np.any(rest < 0) or np.count_nonzero(rest) < 2 or np.any(age == UNKNOWN) or rest.sum() > value[total].sum() / 10:
        return False
    closed, opened = ~total & np.isfinite(width), ~total & np.isinf(width)
    whole = group_has(ids, opened) & (group_sums(ids, width, closed) == group_sums(ids, age, opened))
    return bool(whole[rest > 0].all() and len(set(frame["sex"][rest > 0]) - {"total"}) != 1)


def _omitted(parts: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """INEGI leaves out rows of zeros. Where a total confirms that nothing is lost, they are put back."""
    groups, axis = others("age", "width"), ["age", "width"]
    ages = parts.loc[parts["age"] >= 0, axis].drop_duplicates().sort_values("age")
    overlap = np.any((ages["age"] + ages["width"]).to_numpy()[:-1] > ages["age"].to_numpy()[1:])
    if overlap or len(totals) * len(ages) > 20 * len(parts) + 100_000:
        return parts[:0]
    full = totals.drop(columns=axis).merge(ages, how="cross").assign(value=0.0)
    full = full.merge(parts[groups + axis], how="left", on=groups + axis, indicator=True)
    return full[full.pop("_merge") == "left_only"]


def _sex_totals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    import pandas as pd

    total, sexes = (frame["sex"] == "total").to_numpy(), set(frame["sex"].unique())
    if not total.any() or len(sexes) == 1:
        return frame
    tables = group_ids(frame, ["region", "year", "quantity"])
    ids, value = group_ids(frame, others("sex")), frame["value"].to_numpy()
    total = total & group_has(tables, ~total)
    parts = (frame["sex"] != "total").to_numpy()
    # The total may be in other age groups than the sexes.
    shortfall = np.abs(group_sums(tables, value, total) - group_sums(tables, value, parts))
    regrouped = ~group_has(ids, parts) & (
        shortfall <= slack(last_digit(value), group_sums(tables, parts, parts), value)
    )
    rest = excess(value, ids, total & ~regrouped, parts)
    differs = rest != 0
    lacking = {"male", "female"} - sexes
    small = (rest <= np.maximum(5, value / 10)) | (frame["age"] == UNKNOWN).to_numpy()
    extra: Any = frame[:0]
    if len(lacking) == 1 and np.all(rest >= 0) and group_has(ids, parts)[total].mean() > 0.9:
        extra = frame.assign(sex=lacking.pop(), value=rest)[total]
        request.notes.append(wording("reading.sex_by_difference"))
    elif differs.any() and "unknown" not in sexes and np.all(rest[differs] > 0) and np.all(small[differs]):
        extra = frame.assign(sex="unknown", value=rest)[differs]
        shown = amount(extra["value"][extra["year"] != TOTAL].sum() or extra["value"].sum())
        request.notes.append(wording("reading.total_exceeds_sexes", shown=shown))
    elif len(lacking) == 1:
        # One sex for some ages only, such as women of childbearing age, is no split by sex.
        request.notes.append(wording("reading.one_sex_left_out"))
        return frame[total | ~group_has(tables, total)]
    else:
        check_totals(frame, ids, total & ~regrouped, parts, request)
    return pd.concat([frame[~total], extra], ignore_index=True)


def _year_totals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    total = (frame["year"] == TOTAL).to_numpy()
    if total.all():
        return frame.assign(year=float(UNKNOWN))
    if total.any():
        check_totals(frame, group_ids(frame, others("year")), total, ~total, request)
    return frame[~total]


def without_summed_regions(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Regions that are the sum of others are dropped, whatever they are called. One may share its part's name."""
    counted = is_count(frame)
    regions = frame["region"].unique()
    if len(regions) < 2 or not counted.any() or set(regions) <= {*STATES}:  # one state is never the sum of others
        return frame
    cells = group_ids(frame, others("region"))
    again = frame.groupby([frame["region"], cells], sort=False).cumcount()
    labels = group_ids(frame.assign(again=again)[counted], ["region", "again"])
    above = parents(labels, cells[counted], frame["value"].to_numpy()[counted])
    names = frame["region"].to_numpy()[counted][np.unique(labels, return_index=True)[1]]
    summed = np.isin(np.arange(len(above)), above)
    if unmarked := [name for name in names[summed] if name not in (ALL_REGIONS, NATION)]:
        request.notes.append(wording("reading.regions_summed", names=listing(unmarked)))
    # Districts of one name are told apart by what they are part of.
    times = Counter(names[~summed])
    full = [
        f"{name} ({names[up]})" if times[name] > 1 and up >= 0 else name for name, up in zip(names, above, strict=True)
    ]
    regions, keep = frame["region"].to_numpy().copy(), np.ones(len(frame), dtype=bool)
    regions[counted], keep[counted] = np.array(full, dtype=object)[labels], ~summed[labels]
    return frame.assign(region=regions)[keep]


def _region_totals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A whole that only its name gives away is dropped if it is near the sum: within 2 % of all 32 states."""
    frame = without_summed_regions(frame, request)
    sizes = frame.groupby("region", sort=False)["value"].sum()
    largest = [name for name in sizes.index[sizes == sizes.max()] if margin_of(name) == TOTAL]
    whole = next((name for name in (ALL_REGIONS, NATION, *largest) if name in sizes.index), None)
    if whole is None or len(sizes) == 1:
        return frame
    total, value = (frame["region"] == whole).to_numpy(), frame["value"].to_numpy()
    tables = group_ids(frame, ["year", "quantity"])
    first = ~frame.duplicated(["year", "quantity", "region"]).to_numpy()
    states = group_sums(tables, first, first & frame["region"].isin(STATES).to_numpy())
    printed, found = group_sums(tables, value, total), group_sums(tables, value, ~total)
    beside = total & group_has(tables, ~total)
    is_sum = beside & (np.abs(printed - found) <= np.where(states == len(STATES), 0.02, 1e-4) * printed)
    ids = group_ids(frame, others("region"))
    check_totals(frame, ids, is_sum & group_has(ids, ~total), ~total, request)
    if np.any(beside & ~is_sum):
        request.notes.append(
            wording("reading.total_region_kept", whole=whole, drop=listing(sizes.index.drop(whole), 3))
        )
    frame = frame[~is_sum]
    return _region_totals(frame, request) if whole == ALL_REGIONS and whole not in set(frame["region"]) else frame


def published(frame: pd.DataFrame) -> pd.DataFrame:
    """In the form and order of `Counts`: regions and quantities as they came, then years, sexes and ages."""
    import pandas as pd

    year, age, width = (frame[name].to_numpy(dtype=float) for name in ("year", "age", "width"))
    columns = {
        "region": frame["region"].to_numpy(),
        "year": np.where(year > 0, year, np.nan),
        "sex": frame["sex"].to_numpy(),
        "age": np.where(age >= 0, age, np.nan),
        "width": np.where((age >= 0) & np.isfinite(width) & (width != BARE), width, np.nan),
        "quantity": frame["quantity"].to_numpy(),
        "value": frame["value"].to_numpy(dtype=float) + 0.0,
    }
    sexes = pd.Categorical(columns["sex"], ["male", "female", "unknown", "total"]).codes
    regions, quantities = pd.factorize(columns["region"])[0], pd.factorize(columns["quantity"])[0]
    order = np.lexsort((columns["age"], sexes, columns["year"], quantities, regions))
    ordered = pd.DataFrame({name: values[order] for name, values in columns.items()})
    return ordered.astype({"region": str, "sex": str, "quantity": str})
