"""Policy records with dates, as the span of age over which each life was watched."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalicia.data.records import cells, dates
from vitalicia.data.records.form import SUGGESTED, ListForm, spelled
from vitalicia.data.records.rows import Columns, Rows, check_rejected, grouped, too_many
from vitalicia.messages import Ambiguity, Text, listing, refusal, wording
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
_DEAD = (
    "muerte muerto muerta murió fallecido fallecida falleció fallecimiento defunción deceso finado óbito sí s yes y "
    "true verdadero death dead died deceased"
)
_ALIVE = (
    "vigente vivo viva activo activa cancelación cancelada caducidad rescate vencimiento no falso false alive active "
    "in_force lapse lapsed surrender withdrawal expiry maturity censored n censurado cancelado rescatada vencida "
    "en_vigor baja_voluntaria renuncia retiro jubilación sobreviviente cancelled surrendered expired retired survived"
)
_DIED = spelled(**{"1": _DEAD, "0": _ALIVE})
_REQUIRED = (("birth_date",), ("entry_date",), ("death_date", "exit_date"), ("death_date", "died"))
_HINTS = {
    **{role: policies.HINTS[role] for role in ("id", "sex", "birth_date")},
    "entry_date": "entry|date entry|entry amount|date entry amount|date entry code",
    "exit_date": "exit|date exit|date exit amount|date exit code",
    "death_date": "death|date death",
    "died": "death|status|status death|status exit|cause exit|unit exit|code status|code state",
    "amount": "amount|amount yearly|amount monthly|insured",
}


def _are_statuses(column: list[Any]) -> bool:
    """`Estado` may hold places, and `Muerte` dates."""
    statuses = cells.numbers(column, None, _DIED)
    return bool(np.isin(statuses, (0, 1)).any()) and not any(dates.day_number(cell) > 0 for cell in column)


FORM = ListForm(COLUMNS, _REQUIRED, ("amount",), wording("records.study_headers"), _HINTS, {"died": _are_statuses})
OLDEST_LIFE = 125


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
    insist: bool = False,
) -> Observations:
    """Records from a file, a data frame or any columns by header; `COLUMNS` lists the headers.

    The study runs from the day `start` to the end of the day `end`, and from `from_duration` to `to_duration` whole
    years after entry. A life with no exit date is in force at `end`. Messages call the first record `first_row`.
    It is an error if more than 5 % of the rows, or of the deaths, are bad, unless you `insist`.

    >>> read_records({"birth": ["1950-01-01"], "entry": ["2020-01-01"], "death_date": ["2022-01-01"]}).exit_age
    array([72.])
    """
    source: tuple[str, ...] = ()
    earlier: tuple[Text, ...] = ()
    if isinstance(columns, str | os.PathLike):
        columns = read_policy_file(columns, None, decimal, FORM)
    if isinstance(columns, PolicyFile):
        first_row, decimal, source, earlier = columns.first_row, columns.decimal, (columns.source,), columns.notes
        columns = columns.columns
    rows, sex = Rows(columns, FORM, decimal), SEXES(sex)
    born, entered, left, died = _history(rows, insist)
    first, last = np.floor([dates.one_day(start, "start") or -math.inf, (dates.one_day(end, "end") or math.inf) + 1])
    amount, kept = rows.numbers("amount", *policies.LIMITS["amount"]), _of_sex(rows, sex)
    rows.require(np.isnan(amount) & ("amount" in rows.given), "amount")
    too_old = wording("records.too_old", oldest_life=OLDEST_LIFE)
    rows.refuse(
        np.fmin(left, last if last < math.inf else entered) - born > OLDEST_LIFE * 365.25, "birth_date", too_old
    )
    rejected = rows.rejected(first_row)
    if not insist:
        check_rejected(rejected, len(rejected) + int((~rows.bad).sum()))
        lost = {row: why for row, why in rejected.items() if died[row - first_row]}
        check_rejected(lost, int(died.sum()), Text("muertes", "deaths"))
    kept &= ~rows.bad
    if math.isinf(last) and np.isnan(left[kept]).any():
        raise refusal("records.end_needed")
    born, entered, left, died = born[kept], entered[kept], left[kept], died[kept]
    opens = np.maximum(first, dates.anniversary(entered, from_duration))
    closes = np.minimum(last, dates.anniversary(entered, to_duration) if to_duration else math.inf)
    died = died & (left >= opens) & (left < closes)
    leaves = np.fmin(left, closes)
    seen = (leaves > opens) | died
    if not seen.any():
        reason = next((f" ({row}: " + why + ")" for row, why in rejected.items()), Text("", ""))
        raise refusal("records.nobody_exposed", reason=reason)
    if outside := int((~seen).sum()):
        rows.notes.append(wording("records.unexposed", outside=outside))
    entry_age, exit_age = (dates.exact_age(born[seen], day[seen]) for day in (opens, leaves))
    first_year, last_year = (dates.date_of(day).year for day in (opens[seen].min(), leaves[seen].max() - 1))
    context = Context(source, sex=sex, years=tuple(range(first_year, last_year + 1)))
    amounts = amount[kept][seen] if "amount" in rows.given else None
    notes = (*grouped(rejected), *earlier, *rows.notes)
    return Observations(entry_age, exit_age, died[seen], amounts, rejected, notes, context=context)


def _history(rows: Rows, insist: bool) -> tuple[Floats, Floats, Floats, Flags]:
    """The days of birth, entry and exit (NaN while in force), and whether the exit was by death."""
    entered, left = rows.days("entry_date"), rows.days("exit_date")
    born, death = rows.days("birth_date", entered), rows.days("death_date")
    rows.require(np.isnan(born), "birth_date")
    rows.require(np.isnan(entered), "entry_date")
    status = cells.numbers(rows.given["died"], None, _DIED) if "died" in rows.given else np.full(rows.size, math.nan)
    unclear = ~np.isin(status, (0, 1)) & (~np.isnan(status) | (~np.isnan(left) & ("death_date" not in rows.given)))
    rows.refuse(unclear, "died", wording("records.status_unclear"))
    contradicted = (status == 0) & (death <= np.fmin(left, math.inf))
    rows.refuse(contradicted, "died", Text("contradice a death_date.", "it contradicts death_date."))
    # A death after the policy ended happened outside the study.
    died = np.where(np.isnan(death), status == 1, ~(death > left))
    if late := int((death > left).sum()):
        text = wording("records.deaths_after_exit", count=late, header=rows.headers["exit_date"])
        if not insist and rows.sureness["exit_date"] == SUGGESTED and too_many(late, died.sum() + late):
            raise Ambiguity.of(
                text + wording("records.not_an_exit", header=rows.headers["exit_date"]), "insist", ["yes"]
            )
        rows.notes.append(text)
    if "death_date" in rows.given:  # a date that cannot be read is a death all the same
        died |= rows.bad & np.isneginf(cells.mapped(rows.given["death_date"], dates.day_number)) & np.isnan(death)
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
