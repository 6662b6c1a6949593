"""A portfolio of life annuities, read from columns. A bad row is set aside with its reason."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.messages import InputError, Text, listing, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.valuation import policy_cells as cells
from vitalicia.valuation.inputs import LONGEST, MOST_PAYMENTS_A_YEAR, USUAL_RATES

COLUMNS = Options(
    {
        "id": ["póliza", "policy", "policy_id", "id_póliza", "folio", "número", "clave"],
        "sex": ["sexo", "género", "gender"],
        "age": ["edad"],
        "birth_date": ["fecha_nacimiento", "nacimiento", "date_birth", "dob", "birth"],
        "amount": [
            *("importe", "monto", "renta", "pensión", "renta_anual", "pensión_anual", "monto_anual", "importe_anual"),
            *("income", "annuity", "benefit", "annual_amount", "yearly_amount", "annual_pension", "annual_income"),
        ],
        "monthly_amount": ["renta_mensual", "pensión_mensual", "monto_mensual", "importe_mensual", "monthly_pension"],
        "frequency": ["frecuencia", "pagos_al_año", "periodicidad"],
        "due": ["anticipada", "anticipado"],
        "deferral": ["diferimiento", "deferment"],
        "start_age": ["edad_retiro", "edad_inicio", "edad_jubilación", "retirement_age"],
        "term": ["plazo", "temporalidad"],
        "guarantee": ["garantía", "periodo_garantizado"],
        "growth": ["crecimiento", "indexación", "indexation"],
        "count": ["vidas", "lives", "asegurados"],
        "spouse_share": ["reversión", "viudez", "porcentaje_cónyuge"],
        "spouse_age": ["edad_cónyuge"],
        "spouse_birth_date": ["nacimiento_cónyuge", "fecha_nacimiento_cónyuge"],
        "spouse_sex": ["sexo_cónyuge"],
    }
)
DAYS_A_YEAR = 365.25
# Day numbers below this (early 1906) are calendar years typed in a column of dates.
EARLIEST_DAY, LATEST_DAY = 2200, 110_000

_YEARS = Text("un número de años, de 0 en adelante", "a number of years, 0 or more")
_AGE = Text(f"una edad de 0 a {OLDEST_AGE}", f"an age from 0 to {OLDEST_AGE}")
_AMOUNT = Text("un importe de 0 o más, sin separadores dudosos", "an amount of 0 or more, with no doubtful separators")
_DATE = Text(
    "una fecha como 1960-04-30, no posterior a la valuación", "a date such as 1960-04-30, not after the valuation"
)
# The least and greatest values of each numeric column, and what a user is told to type.
LIMITS = {
    "age": (0, OLDEST_AGE, _AGE),
    "spouse_age": (0, OLDEST_AGE, _AGE),
    "start_age": (0, OLDEST_AGE, _AGE),
    "amount": (0, 1e15, _AMOUNT),
    "monthly_amount": (0, 1e15, _AMOUNT),
    "deferral": (0, OLDEST_AGE, _YEARS),
    "guarantee": (0, OLDEST_AGE, _YEARS),
    "term": (1e-3, LONGEST, Text("años, o nada si es vitalicia", "years, or nothing if it is for life")),
    "growth": (*USUAL_RATES, Text("una tasa de −10 % a 30 %, como 0.04", "a rate from −10 % to 30 %, such as 0.04")),
    "spouse_share": (0, 1, Text("una proporción, como 0.6 o 60 %", "a share, such as 0.6 or 60 %")),
    "count": (1, 1e9, Text("un número entero de personas", "a whole number of lives")),
    "frequency": (
        1,
        MOST_PAYMENTS_A_YEAR,
        Text("los pagos al año, como 1 o 12", "the payments a year, such as 1 or 12"),
    ),
    "due": (0, 1, Text("1 si es anticipada o 0 si es vencida", "1 for advance or 0 for arrears")),
}
FORM = cells.ListForm(
    COLUMNS,
    (("age", "birth_date"), ("amount", "monthly_amount")),
    tuple(LIMITS),
    Text(
        "faltan los encabezados de las pólizas: al menos edad (o fecha_nacimiento) e importe (o renta_mensual).",
        "the policies' headers are missing: at least age (or birth_date) and amount (or monthly_amount).",
    ),
)


@dataclass(frozen=True, eq=False)
class Policies:
    """One entry a policy. `amount` is the first year's, `term` is infinite for life, and a sex is 0 for a man, 1 for
    a woman and −1 if unknown. `index` is the policy's place in the list that was read."""

    index: Integers
    sex: Integers
    age: Floats
    amount: Floats
    count: Floats
    frequency: Floats
    due: Flags
    deferral: Floats
    term: Floats
    guarantee: Floats
    growth: Floats
    spouse_share: Floats
    spouse_age: Floats
    spouse_sex: Integers

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: Any) -> Policies:
        return Policies(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The policies that could be read, and by index the reason for each that could not."""

    policies: Policies
    ids: Sequence[Any]
    rejected: Mapping[int, Text]
    first_row: int
    valuation_year: int | None
    notes: tuple[Text, ...]


def column_key(header: Any) -> str | None:
    return cells.header_key(header, COLUMNS)


def read_portfolio(
    columns: Mapping[Any, Any] | Iterable[tuple[Any, Any]],
    valuation_date: Any = None,
    first_row: int = 2,
    decimal: str | None = None,
) -> Portfolio:
    """Policies from a data frame or any columns by header; `COLUMNS` lists the headers.

    Each needs an age (or a date of birth and `valuation_date`) and an amount. `first_row` is the number by which
    messages call the first policy, and `decimal` (`point` or `comma`) settles numbers that are written as text.
    """
    given, notes = cells.known_columns(columns.items() if hasattr(columns, "items") else columns, COLUMNS)
    if not FORM.is_header(given):
        raise InputError(FORM.missing.es, FORM.missing.en)
    reader = _Reader(given, decimal, _valuation_day(valuation_date))
    age = reader.age("age", "birth_date")
    reader.require(np.isnan(age), "age")
    monthly = reader.column("monthly_amount")
    amount = reader.either("amount", reader.column("amount"), "monthly_amount", 12 * monthly)
    reader.require(np.isnan(amount), "amount")
    until_start = np.maximum(reader.column("start_age") - age, 0)
    deferral = reader.either("deferral", reader.column("deferral"), "start_age", until_start)
    share, spouse_age = reader.column("spouse_share", 0), reader.age("spouse_age", "spouse_birth_date")
    reader.require((share > 0) & ~(spouse_age > 0), "spouse_age")
    sex, spouse_sex = reader.sexes(notes, share > 0)
    policies = Policies(
        index=np.arange(reader.size),
        sex=sex,
        age=age,
        amount=amount,
        count=reader.column("count", 1),
        frequency=reader.column("frequency", np.where(np.isnan(monthly), 1, 12)),
        due=reader.column("due", 0) == 1,
        deferral=np.nan_to_num(deferral),
        term=reader.column("term", math.inf),
        guarantee=reader.column("guarantee", 0),
        growth=reader.column("growth", 0),
        spouse_share=share,
        spouse_age=np.where(share > 0, spouse_age, age),
        spouse_sex=np.where(share > 0, spouse_sex, sex),
    )
    notes += _doubts(given, int(((spouse_age > 0) & (share == 0)).sum()))
    rejected = {
        row: why for row, why in reader.reasons.items() if not all(cells.is_empty(c[row]) for c in given.values())
    }
    year = None if reader.today is None else (cells.DAY_ZERO + datetime.timedelta(reader.today)).year
    ids = given.get("id", range(first_row, first_row + reader.size))
    return Portfolio(policies[~reader.bad], ids, rejected, first_row, year, tuple(notes))


def _valuation_day(date: Any) -> float | None:
    day = cells.day_number(date) if date else None
    if day is not None and not EARLIEST_DAY <= day <= LATEST_DAY:
        raise refusal("records.valuation_date_invalid")
    return day


def _doubts(given: Mapping[str, Any], spouses_without_share: int) -> list[Text]:
    notes = []
    if spouses_without_share:
        notes.append(wording("records.spouse_without_share", spouses_without_share=spouses_without_share))
    ids = given.get("id", ())
    ids = ids.tolist() if isinstance(ids, np.ndarray) else ids
    if len(set(ids)) < len(ids):
        from collections import Counter

        repeated = [one for one, times in Counter(ids).items() if times > 1 and not cells.is_empty(one)]
        shown = listing(str(one).removesuffix(".0") for one in repeated[:9])
        es = f"Hay identificadores repetidos, y se valuó cada fila: {shown}."
        notes += [Text(es, f"Some ids are repeated, and each row was valued: {shown}.")] if repeated else []
    return notes


class _Reader:
    """Reads column after column, keeping the first fault of each row."""

    def __init__(self, given: Mapping[str, Any], decimal: str | None, today: float | None) -> None:
        self.given, self.today = given, today
        self.size = len(next(iter(given.values())))
        self.mark = decimal or cells.decimal_mark(given[key] for key in given if key in LIMITS)
        self.bad = np.zeros(self.size, dtype=bool)
        self.reasons: dict[int, Text] = {}

    def _newly_bad(self, flagged: Flags) -> list[int]:
        rows: list[int] = np.flatnonzero(flagged & ~self.bad).tolist()
        self.bad[rows] = True
        return rows

    def _refuse(self, flagged: Flags, key: str, wanted: Text) -> None:
        for row in self._newly_bad(flagged):
            shown = str(self.given[key][row])[:30].removesuffix(".0")
            self.reasons[row] = wording("records.invalid_cell", key=key, shown=shown, wanted=wanted)

    def require(self, missing: Flags, key: str) -> None:
        reason = Text(f"{key}: falta el valor. Escríbalo.", f"{key}: the value is missing. Type it.")
        self.reasons |= dict.fromkeys(self._newly_bad(missing), reason)

    def column(self, key: str, default: Any = math.nan) -> Floats:
        if key not in self.given:
            return np.full(self.size, default, dtype=float)
        read = {"frequency": cells.frequencies, "due": cells.timings}.get(key)
        values = read(self.given[key]) if read else cells.numbers(self.given[key], self.mark)
        low, high, wanted = LIMITS[key]
        wrong = (values < low) | (values > high)
        if key in ("count", "frequency", "due"):
            wrong |= values > np.floor(values)
        self._refuse(wrong, key, wanted)
        return np.where(wrong | np.isnan(values), default, values)

    def either(self, key: str, values: Floats, other_key: str, others: Floats, margin: float = 0.01) -> Floats:
        """One fact that two columns may give. Where both do they must agree."""
        reason = Text(f"{key} y {other_key} no concuerdan. Deje uno.", f"{key} and {other_key} disagree. Keep one.")
        self.reasons |= dict.fromkeys(self._newly_bad(np.abs(values - others) > margin), reason)
        return np.where(np.isnan(values), others, values)

    def age(self, key: str, date_key: str) -> Floats:
        ages = self.column(key)
        if date_key not in self.given or (self.today is None and key in self.given):
            return ages
        if self.today is None:
            raise refusal("records.valuation_date_needed")
        born = cells.day_numbers(self.given[date_key])
        wrong = (born < EARLIEST_DAY) | (born > self.today)
        self._refuse(wrong, date_key, _DATE)
        exact = np.where(wrong, math.nan, self.today - born) / DAYS_A_YEAR
        return self.either(date_key, exact, key, ages, margin=1.01)

    def sexes(self, notes: list[Text], married: Flags) -> tuple[Integers, Integers]:
        keys = [key for key in ("sex", "spouse_sex") if key in self.given]
        codes = cells.sex_codes(self.given[key] for key in keys)
        found = {key: cells.sexes(self.given[key], codes) for key in keys}
        own, spouse = (found.get(key, np.full(self.size, math.nan)) for key in ("sex", "spouse_sex"))
        if codes.keys() & {"1", "2"}:
            notes.append(Text("Sexo 1 se leyó como hombre y 2 como mujer.", "Sex 1 was read as male and 2 as female."))
        assumed = married & np.isnan(spouse) & (own >= 0)
        if assumed.any():
            es = "Donde falta spouse_sex, se supuso que el cónyuge es del otro sexo."
            notes.append(Text(es, "Where spouse_sex is missing, the spouse was taken to be of the other sex."))
        spouse = np.where(assumed, 1 - own, spouse)
        return np.where(own >= 0, own, -1).astype(np.int64), np.where(spouse >= 0, spouse, -1).astype(np.int64)
