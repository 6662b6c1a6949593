"""Policy records with dates, as the span of age over which each life was watched."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.results.arrays import Flags, Floats
from vitalicia.valuation import policy_cells as cells
from vitalicia.valuation.policies import COLUMNS as POLICY_COLUMNS
from vitalicia.valuation.policies import EARLIEST_DAY, LATEST_DAY

COLUMNS = Options(
    {
        **{key: POLICY_COLUMNS.synonyms[key] for key in ("id", "sex", "birth_date")},
        "entry_date": [
            "fecha_alta",
            "alta",
            "fecha_emisión",
            "emisión",
            "fecha_entrada",
            "fecha_inicio",
            "entry",
            "issue_date",
            "start_date",
        ],
        "exit_date": ["fecha_baja", "baja", "fecha_salida", "salida", "fecha_fin", "exit", "end_date"],
        "died": [
            "murió",
            "fallecido",
            "muerte",
            "estatus",
            "estado",
            "causa_baja",
            "causa",
            "status",
            "death",
            "dead",
            "event",
        ],
        "death_date": ["fecha_muerte", "fecha_fallecimiento", "fecha_defunción", "date_death"],
        "amount": [*POLICY_COLUMNS.synonyms["amount"], "suma_asegurada", "sum_assured", "sum_insured"],
    }
)
_DIED = Options(
    {
        "1": [
            "muerte",
            "fallecido",
            "fallecida",
            "fallecimiento",
            "defunción",
            "sí",
            "yes",
            "true",
            "verdadero",
            "death",
            "dead",
            "died",
        ],
        "0": [
            *(
                "vigente",
                "vivo",
                "viva",
                "activo",
                "activa",
                "cancelación",
                "cancelada",
                "caducidad",
                "rescate",
                "vencimiento",
                "no",
                "falso",
            ),
            *(
                "false",
                "alive",
                "active",
                "in_force",
                "lapse",
                "lapsed",
                "surrender",
                "withdrawal",
                "expiry",
                "maturity",
                "censored",
            ),
        ],
    }
)
FORM = cells.ListForm(
    COLUMNS,
    (("exit_date", "death_date"), ("entry_date",), ("birth_date",)),
    ("amount",),
    Text(
        "la primera fila debe tener los encabezados fecha_nacimiento, fecha_alta, y fecha_muerte o bien fecha_baja "
        "con murió (1 o 0).",
        "the first row must hold the headers birth_date, entry_date, and either death_date or exit_date with died "
        "(1 or 0).",
    ),
)
OLDEST_LIFE = 125
_EPOCH = np.datetime64(cells.DAY_ZERO)
_BAD_DATE = Text("no es una fecha. Escríbala como 1960-04-30.", "it is not a date. Type it like 1960-04-30.")
_MISSING = Text("falta el valor. Escríbalo.", "the value is missing. Type it.")


@dataclass(frozen=True, eq=False)
class Observations:
    """Each life's exact ages on entering and leaving the study. `rejected` has each bad row's reason."""

    entry_age: Floats
    exit_age: Floats
    died: Flags
    amount: Floats | None
    rejected: Mapping[int, Text]
    notes: tuple[Text, ...]


def read_records(
    columns: Mapping[Any, Any] | Iterable[tuple[Any, Any]],
    start: Any = None,
    end: Any = None,
    sex: str = "total",
    from_duration: int = 0,
    to_duration: int | None = None,
    first_row: int = 2,
    decimal: str | None = None,
) -> Observations:
    """Records from a data frame or any columns by header; `COLUMNS` lists the headers.

    The study runs from the day `start` to the end of the day `end`, and from `from_duration` to `to_duration` whole
    years after entry. A life with no exit date is in force at `end`. Messages call the first record `first_row`.
    """
    given, notes = cells.known_columns(columns.items() if hasattr(columns, "items") else columns, COLUMNS)
    if not (FORM.is_header(given) and ("death_date" in given or "died" in given)):
        raise InputError(FORM.missing.es, FORM.missing.en)
    rows = _Rows(given, first_row)
    born, entered, left, died = rows.history()
    first, last = _window_day(start, "start", -math.inf), _window_day(end, "end", math.inf) + 1
    amount, kept = rows.amounts(decimal), rows.of_sex(SEXES(sex))
    if math.isinf(last) and np.isnan(left[kept & ~rows.bad]).any():
        raise refusal("records.end_needed")
    rows.refuse(np.fmin(left, last) - born > OLDEST_LIFE * 365.25, "birth_date", _too_old())
    kept &= ~rows.bad
    born, entered, left, died = born[kept], entered[kept], left[kept], died[kept]
    opens = np.maximum(first, anniversary(entered, from_duration))
    closes = np.minimum(last, anniversary(entered, to_duration) if to_duration else math.inf)
    died = died & (left >= opens) & (left < closes)
    leaves = np.fmin(left, closes)
    seen = (leaves > opens) | died
    if not seen.any():
        reason = next((f" ({row}: " + why + ")" for row, why in rows.rejected().items()), Text("", ""))
        raise refusal("records.nobody_exposed", reason=reason)
    if outside := int((~seen).sum()):
        notes.append(wording("records.unexposed", outside=outside))
    entry_age, exit_age = (exact_age(born[seen], day[seen]) for day in (opens, leaves))
    amount = None if amount is None else amount[kept][seen]
    return Observations(entry_age, exit_age, died[seen], amount, rows.rejected(), tuple(notes))


def _too_old() -> Text:
    return wording("records.too_old", oldest_life=OLDEST_LIFE)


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


def _window_day(date: Any, name: str, default: float) -> float:
    day = cells.day_number(date) if date else default
    if date and not EARLIEST_DAY <= day <= LATEST_DAY:
        raise InputError(
            f"{name}: escriba una fecha completa, como 2025-12-31.", f"{name}: type a whole date, such as 2025-12-31."
        )
    return float(np.floor(day))


class _Rows:
    """Reads column after column, keeping the first fault of each row."""

    def __init__(self, given: Mapping[str, Any], first_row: int) -> None:
        self.given, self.size, self.first_row = given, len(given["birth_date"]), first_row
        self.bad = np.zeros(self.size, dtype=bool)
        self._reasons: dict[int, Text] = {}

    def refuse(self, flagged: Flags, key: str, why: Text) -> None:
        self._reasons |= dict.fromkeys(np.flatnonzero(flagged & ~self.bad).tolist(), key + ": " + why)
        self.bad |= flagged

    def rejected(self) -> dict[int, Text]:
        """By row number; a wholly blank row is no policy."""
        filled = (row for row in sorted(self._reasons) if not all(cells.is_empty(c[row]) for c in self.given.values()))
        return {row + self.first_row: self._reasons[row] for row in filled}

    def _dates(self, key: str) -> Floats:
        days = np.floor(cells.day_numbers(self.given[key])) if key in self.given else np.full(self.size, math.nan)
        # Only a date written out can be older than a spreadsheet's; a small number is a year or an age.
        wrong = (
            (days < -20_000) | (days > LATEST_DAY) | ((days >= 0) & (days < EARLIEST_DAY) & self._typed_as_number(key))
        )
        self.refuse(wrong, key, _BAD_DATE)
        return np.where(wrong, math.nan, days)

    def _typed_as_number(self, key: str) -> Flags:
        return np.array([isinstance(cell, int | float | np.number) for cell in self.given.get(key, [None] * self.size)])

    def history(self) -> tuple[Floats, Floats, Floats, Flags]:
        """The days of birth, entry and exit (NaN while in force), and whether the exit was by death."""
        born, entered, left, death = map(self._dates, ("birth_date", "entry_date", "exit_date", "death_date"))
        self.refuse(np.isnan(born), "birth_date", _MISSING)
        self.refuse(np.isnan(entered), "entry_date", _MISSING)
        status = (
            cells.numbers(self.given["died"], None, _DIED) if "died" in self.given else np.full(self.size, math.nan)
        )
        unclear = ~np.isin(status, (0, 1)) & (~np.isnan(status) | (~np.isnan(left) & ("death_date" not in self.given)))
        self.refuse(
            unclear, "died", Text("escriba 1 si la baja fue por muerte, o 0.", "type 1 if the exit was by death, or 0.")
        )
        self.refuse(
            (status == 0) & (death <= np.fmin(left, math.inf)),
            "died",
            Text("contradice a death_date.", "it contradicts death_date."),
        )
        # A death after the policy ended happened outside the study.
        died = np.where(np.isnan(death), status == 1, ~(death > left))
        left = np.fmin(left, death)
        self.refuse(
            died & np.isnan(left), "exit_date", Text("falta la fecha de la muerte.", "the date of death is missing.")
        )
        self.refuse(entered < born, "entry_date", Text("es anterior al nacimiento.", "it is before the birth."))
        self.refuse(left < entered, "exit_date", Text("es anterior al alta.", "it is before the entry."))
        return born, entered, left, died

    def amounts(self, decimal: str | None) -> Floats | None:
        if "amount" not in self.given:
            return None
        amount = cells.numbers(self.given["amount"], decimal or cells.decimal_mark([self.given["amount"]]))
        self.refuse(
            ~((amount >= 0) & (amount < 1e15)),
            "amount",
            Text("escriba un importe de 0 o más.", "type an amount of 0 or more."),
        )
        return amount

    def of_sex(self, sex: str) -> Flags:
        if sex == "total":
            return np.ones(self.size, dtype=bool)
        if "sex" not in self.given:
            raise InputError(
                "sex: las pólizas no traen la columna sexo. Añádala.", "sex: the policies have no sex column. Add it."
            )
        codes = cells.sexes(self.given["sex"], cells.sex_codes([self.given["sex"]]))
        self.refuse(~(codes >= 0), "sex", Text("escriba hombre o mujer.", "type male or female."))
        return np.asarray(codes == (cells.MALE if sex == "male" else cells.FEMALE))


def refuse_bad_rows(lives: Observations) -> None:
    """For a caller that has nowhere to list the rows."""
    if lives.rejected:
        row, why = next(iter(lives.rejected.items()))
        rows = listing(lives.rejected)
        raise refusal("records.bad_rows", rows=rows, row=row, why=why)
