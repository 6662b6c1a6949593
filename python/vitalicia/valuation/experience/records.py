"""Policy records with dates, as the span of age over which each life was watched."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalicia.data.records import cells
from vitalicia.data.records.form import ListForm, spelled
from vitalicia.data.records.rows import Columns, Rows
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.messages.words import SEXES
from vitalicia.results import Context
from vitalicia.results.arrays import Flags, Floats
from vitalicia.valuation import policies
from vitalicia.valuation.policy_file import PolicyFile, read_policy_file

COLUMNS = spelled(
    **{role: " ".join(policies.COLUMNS.synonyms[role]) for role in ("id", "sex", "birth_date")},
    entry_date="fecha_alta alta fecha_emisión emisión fecha_entrada fecha_inicio entry issue_date start_date",
    exit_date="fecha_baja baja fecha_salida salida fecha_fin exit end_date",
    died="murió fallecido muerte estatus estado causa_baja causa status death dead event",
    death_date="fecha_muerte fecha_fallecimiento fecha_defunción date_death",
    amount=" ".join(policies.COLUMNS.synonyms["amount"]) + " suma_asegurada sum_assured sum_insured",
)
_DEAD = "muerte fallecido fallecida fallecimiento defunción sí yes true verdadero death dead died"
_ALIVE = (
    "vigente vivo viva activo activa cancelación cancelada caducidad rescate vencimiento no falso false alive active "
    "in_force lapse lapsed surrender withdrawal expiry maturity censored"
)
_DIED = spelled(**{"1": _DEAD, "0": _ALIVE})
_REQUIRED = (("exit_date", "death_date"), ("died", "death_date"), ("entry_date",), ("birth_date",))
FORM = ListForm(COLUMNS, _REQUIRED, ("amount",), wording("records.study_headers"))
OLDEST_LIFE = 125
_EPOCH = np.datetime64(cells.DAY_ZERO)


@dataclass(frozen=True, eq=False)
class Observations:
    """Each life's exact ages on entering and leaving the study. `rejected` has each bad row's reason."""

    entry_age: Floats
    exit_age: Floats
    died: Flags
    amount: Floats | None
    rejected: Mapping[int, Text]
    notes: tuple[Text, ...]
    context: Context = field(default=Context(), kw_only=True)


def read_records(
    columns: Columns | PolicyFile | str | os.PathLike[str],
    start: Any = None,
    end: Any = None,
    sex: str = "total",
    from_duration: int = 0,
    to_duration: int | None = None,
    first_row: int = 2,
    decimal: str | None = None,
) -> Observations:
    """Records from a file, a data frame or any columns by header; `COLUMNS` lists the headers.

    The study runs from the day `start` to the end of the day `end`, and from `from_duration` to `to_duration` whole
    years after entry. A life with no exit date is in force at `end`. Messages call the first record `first_row`.

    >>> read_records({"birth": ["1950-01-01"], "entry": ["2020-01-01"], "death_date": ["2022-01-01"]}).exit_age
    array([72.])
    """
    source: tuple[str, ...] = ()
    if isinstance(columns, str | os.PathLike):
        columns = read_policy_file(columns, None, decimal, FORM)
    if isinstance(columns, PolicyFile):
        first_row, decimal, source, columns = columns.first_row, columns.decimal, (columns.source,), columns.columns
    rows, sex = Rows(columns, FORM, decimal), SEXES(sex)
    born, entered, left, died = _history(rows)
    first, last = np.floor([cells.one_day(start, "start") or -math.inf, (cells.one_day(end, "end") or math.inf) + 1])
    amount, kept = rows.numbers("amount", *policies.LIMITS["amount"]), _of_sex(rows, sex)
    rows.require(np.isnan(amount) & ("amount" in rows.given), "amount")
    if math.isinf(last) and np.isnan(left[kept & ~rows.bad]).any():
        raise refusal("records.end_needed")
    too_old = wording("records.too_old", oldest_life=OLDEST_LIFE)
    rows.refuse(np.fmin(left, last) - born > OLDEST_LIFE * 365.25, "birth_date", too_old)
    kept &= ~rows.bad
    born, entered, left, died = born[kept], entered[kept], left[kept], died[kept]
    opens = np.maximum(first, anniversary(entered, from_duration))
    closes = np.minimum(last, anniversary(entered, to_duration) if to_duration else math.inf)
    died = died & (left >= opens) & (left < closes)
    leaves = np.fmin(left, closes)
    seen = (leaves > opens) | died
    if not seen.any():
        reason = next((f" ({row}: " + why + ")" for row, why in rows.rejected(first_row).items()), Text("", ""))
        raise refusal("records.nobody_exposed", reason=reason)
    if outside := int((~seen).sum()):
        rows.notes.append(wording("records.unexposed", outside=outside))
    entry_age, exit_age = (exact_age(born[seen], day[seen]) for day in (opens, leaves))
    span = _EPOCH + np.array([opens[seen].min(), leaves[seen].max() - 1]).astype("timedelta64[D]")
    first_year, last_year = span.astype("datetime64[Y]").astype(int) + 1970
    context = Context(source, sex=sex, years=tuple(range(first_year, last_year + 1)))
    amounts = amount[kept][seen] if "amount" in rows.given else None
    rejected = rows.rejected(first_row)
    return Observations(entry_age, exit_age, died[seen], amounts, rejected, tuple(rows.notes), context=context)


def anniversary(days: Floats, years: Any) -> Floats:
    """The same day of the year, `years` later; 29 February becomes 1 March."""
    dates = _EPOCH + days.astype("timedelta64[D]")
    months = dates.astype("datetime64[M]")
    later = (months + 12 * np.asarray(years, dtype=np.int64)).astype("datetime64[D]") + (dates - months)
    return np.asarray((later - _EPOCH).astype(float))


def exact_age(born: Floats, day: Floats) -> Floats:
    """Birthdays passed, and the share of days gone between the last and the next."""
    years = np.floor((day - born) / 365.25 + 0.01)
    years -= anniversary(born, years) > day
    last = anniversary(born, years)
    return np.asarray(years + (day - last) / (anniversary(born, years + 1) - last))


def _history(rows: Rows) -> tuple[Floats, Floats, Floats, Flags]:
    """The days of birth, entry and exit (NaN while in force), and whether the exit was by death."""
    born, entered, left, death = map(rows.dates, ("birth_date", "entry_date", "exit_date", "death_date"))
    rows.require(np.isnan(born), "birth_date")
    rows.require(np.isnan(entered), "entry_date")
    status = cells.numbers(rows.given["died"], None, _DIED) if "died" in rows.given else np.full(rows.size, math.nan)
    unclear = ~np.isin(status, (0, 1)) & (~np.isnan(status) | (~np.isnan(left) & ("death_date" not in rows.given)))
    rows.refuse(unclear, "died", wording("records.status_unclear"))
    contradicted = (status == 0) & (death <= np.fmin(left, math.inf))
    rows.refuse(contradicted, "died", Text("contradice a death_date.", "it contradicts death_date."))
    # A death after the policy ended happened outside the study.
    died = np.where(np.isnan(death), status == 1, ~(death > left))
    left = np.fmin(left, death)
    rows.refuse(died & np.isnan(left), "exit_date", wording("records.death_undated"))
    rows.refuse(entered < born, "entry_date", Text("es anterior al nacimiento.", "it is before the birth."))
    rows.refuse(left < entered, "exit_date", Text("es anterior al alta.", "it is before the entry."))
    return born, entered, left, died


def _of_sex(rows: Rows, sex: str) -> Flags:
    if sex == "total":
        return np.ones(rows.size, dtype=bool)
    if "sex" not in rows.given:
        raise refusal("records.no_sex_column")
    (codes,) = rows.sexes("sex")
    rows.refuse(~(codes >= 0), "sex", Text("escriba hombre o mujer.", "type male or female."))
    return np.asarray(codes == (cells.MALE if sex == "male" else cells.FEMALE))


def refuse_bad_rows(lives: Observations) -> None:
    """For a caller that has nowhere to list the rows."""
    if lives.rejected:
        row, why = next(iter(lives.rejected.items()))
        rows = listing(lives.rejected)
        raise refusal("records.bad_rows", rows=rows, row=row, why=why)
