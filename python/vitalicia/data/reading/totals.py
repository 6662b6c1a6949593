"""Dropping totals and subtotals of counts, after checking each against its parts. Rates are no sums, and stay."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.data.reading.found_values import group_has, group_ids, group_sums, is_count, others
from vitalicia.data.reading.grid import place
from vitalicia.data.reading.key_columns import ALL_REGIONS
from vitalicia.data.reading.labels import BARE, TOTAL, UNKNOWN
from vitalicia.data.reading.request import Request, amount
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
        for step in (_age_subtotals, _age_totals, _sex_totals, _year_totals):
            counts = step(counts, request)
        counts = (places or _region_totals)(counts, request)
        unknown = (counts["age"] == UNKNOWN) | (counts["sex"] == "unknown")
        counts = counts[~(unknown & (counts["value"] == 0))]
    crude = (rates["age"] == TOTAL) | (rates["year"] == TOTAL)
    if crude.any():
        request.notes.append(wording("reading.rate_totals_dropped"))
    return pd.concat([counts, rates[~crude]], ignore_index=True)


def _slack(value: Floats, ids: Integers, parts: Flags) -> Floats:
    """What rounding can explain: nothing for whole numbers, else half the last digit of each term."""
    unit = next((10.0**-d for d in range(7) if np.allclose(value, np.round(value, d), rtol=0, atol=1e-9)), 1e-6)
    return (0 if unit == 1 else unit / 2) * (group_sums(ids, parts, parts) + 1) + 1e-9 * value


def check_totals(frame: pd.DataFrame, ids: Integers, totals: Flags, parts: Flags, request: Request) -> Flags:
    """Which `totals` equal the sum of their group's `parts`. The others are reported."""
    value = frame["value"].to_numpy()
    sums = group_sums(ids, value, parts)
    agree = np.abs(sums - value) <= _slack(value, ids, parts)
    wrong = totals & ~agree
    if request.year is not None:
        wrong &= np.isin(frame["year"], (request.year, TOTAL, UNKNOWN))
    if wrong.any():
        worst = int(np.where(wrong, np.abs(sums - value), 0).argmax())
        where = place(int(frame["row"].iloc[worst]), int(frame["column"].iloc[worst]))
        printed, found, count = amount(value[worst]), amount(sums[worst]), int(wrong.sum())
        request.notes.append(wording("reading.totals_disagree", count=count, where=where, printed=printed, found=found))
    return totals & agree


def _age_subtotals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """An interval that holds others is their subtotal. If they fill only one end of it, it gives the rest."""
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
        low, high = age[inside].min(), (age + width)[inside].max()
        rest = value - group_sums(ids, value, inside)
        if (low == start) != (high == end) and np.all(rest[this] >= 0) and np.any(rest[this] >= 1):
            age[this], width[this] = (high, end - high) if low == start else (start, low - start)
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
    confirmed = check_totals(frame, ids, total & split, ~total, request)
    parts, whole = frame[~total], frame[total & ~split]
    if len(parts):
        confirmed |= total & ~split & (frame["value"] == 0).to_numpy()
        whole = whole[whole["value"] > 0]
    return pd.concat([parts, whole.assign(age=0.0, width=np.inf), _omitted(parts, frame[confirmed])], ignore_index=True)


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
    regrouped = ~group_has(ids, parts) & (group_sums(tables, value, total) == group_sums(tables, value, parts))
    rest = value - group_sums(ids, value, parts)
    differs = total & ~regrouped & (np.abs(rest) > _slack(value, ids, parts))
    lacking = {"male", "female"} - sexes
    small = (rest <= np.maximum(5, value / 10)) | (frame["age"] == UNKNOWN).to_numpy()
    extra: Any = frame[:0]
    if len(lacking) == 1 and np.all(rest[total] >= 0):
        extra = frame.assign(sex=lacking.pop(), value=rest)[total]
        request.notes.append(wording("reading.sex_by_difference"))
    elif differs.any() and "unknown" not in sexes and np.all(rest[differs] > 0) and np.all(small[differs]):
        extra = frame.assign(sex="unknown", value=rest)[differs]
        shown = amount(extra["value"][extra["year"] != TOTAL].sum() or extra["value"].sum())
        request.notes.append(wording("reading.total_exceeds_sexes", shown=shown))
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


def _region_totals(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The whole is dropped where it is the sum of the other regions, or within 2 % of all 32 states."""
    sizes = frame.groupby("region", sort=False)["value"].sum()
    whole = next((name for name in (ALL_REGIONS, NATION) if name in sizes.index), None)
    if whole is None and len(sizes) > 2 and abs(2 * sizes.max() - sizes.sum()) <= 1e-6 * sizes.max() > 0:
        whole = str(sizes.idxmax())
        if whole in STATES and sizes.index.isin(STATES).sum() > 1:
            return frame  # one state is never the sum of others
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
