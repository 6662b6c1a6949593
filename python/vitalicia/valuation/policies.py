"""A portfolio of life annuities, read from columns. A bad row is set aside with its reason."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.records import cells, dates
from vitalicia.data.records.form import SPELLED, STATED, ListForm, spelled
from vitalicia.data.records.rows import Columns, Rows, check_rejected
from vitalicia.data.records.vocabulary import meanings
from vitalicia.messages import Ambiguity, Text, listing, refusal, wording
from vitalicia.messages.words import Options, fold
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.valuation.family.members import ROLE_HEADERS
from vitalicia.valuation.inputs import FREQUENCIES, LONGEST, MOST_PAYMENTS_A_YEAR, USUAL_RATES

COLUMNS = spelled(
    id="póliza policy policy_id id_póliza folio número clave",
    sex="sexo género gender",
    age="edad",
    birth_date="fecha_nacimiento nacimiento date_birth dob birth",
    amount="importe monto renta pensión renta_anual pensión_anual monto_anual importe_anual income annuity benefit "
    "annual_amount yearly_amount annual_pension annual_income",
    monthly_amount="renta_mensual pensión_mensual monto_mensual importe_mensual monthly_pension",
    frequency="frecuencia pagos_al_año periodicidad",
    due="anticipada anticipado",
    deferral="diferimiento deferment",
    start_age="edad_retiro edad_inicio edad_jubilación retirement_age",
    term="plazo temporalidad",
    guarantee="garantía periodo_garantizado",
    growth="crecimiento indexación indexation",
    count="vidas lives asegurados",
    spouse_share="reversión viudez porcentaje_cónyuge",
    spouse_age="edad_cónyuge",
    spouse_birth_date="nacimiento_cónyuge fecha_nacimiento_cónyuge",
    spouse_sex="sexo_cónyuge",
    role=ROLE_HEADERS,
    kind="tipo_pensión tipo pension_kind pension_type",
)
DAYS_A_YEAR = 365.25

_YEARS = Text("un número de años, de 0 en adelante", "a number of years, 0 or more")
_AGE = Text(f"una edad de 0 a {OLDEST_AGE}", f"an age from 0 to {OLDEST_AGE}")
_AMOUNT = Text("un importe de 0 o más, sin separadores dudosos", "an amount of 0 or more, with no doubtful separators")
_PAYMENTS = Text("los pagos al año, como 1 o 12", "the payments a year, such as 1 or 12")
_TIMING = spelled(
    **{"1": "true verdadero sí yes anticipada anticipado due advance", "0": "false falso no vencida vencido arrears"}
)
# The least and greatest values of each numeric column, what a user is told to type, and words for numbers.
LIMITS: dict[str, tuple[Any, ...]] = {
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
    "count": (1, 1e9, Text("un número entero de personas", "a whole number of lives"), Options({})),
    "frequency": (1, MOST_PAYMENTS_A_YEAR, _PAYMENTS, FREQUENCIES),
    "due": (0, 1, Text("1 si es anticipada o 0 si es vencida", "1 for advance or 0 for arrears"), _TIMING),
}
HINTS = {
    "id": "code",
    "sex": "sex|code sex",
    "birth_date": "birth|date birth",
    "age": "age|age year",
    "amount": "amount|amount yearly",
    "monthly_amount": "amount monthly|instalment|amount instalment",
    "frequency": "frequency|frequency amount",
    "spouse_share": "share spouse|share spouse amount",
    "spouse_age": "spouse age",
    "spouse_birth_date": "spouse birth|spouse date birth",
    "spouse_sex": "spouse sex",
}
_REQUIRED = (("birth_date", "age"), ("amount", "monthly_amount"))
FORM = ListForm(COLUMNS, _REQUIRED, tuple(LIMITS), wording("records.policy_headers"), HINTS, either=_REQUIRED)
PERIODS = Options({"year": ["año", "anual", "yearly", "annual"], "month": ["mes", "mensual", "monthly"]})
# With a year of two digits, a child this young may as well be a centenarian.
_CHILD = 10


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


def read_portfolio(
    columns: Columns, valuation_date: Any = None, first_row: int = 2, decimal: str | None = None, insist: bool = False
) -> Portfolio:
    """Policies from a data frame or any columns by header; `COLUMNS` lists the headers.

    Each needs an age (or a date of birth and `valuation_date`) and an amount. `first_row` is the number by which
    messages call the first policy, and `decimal` (`point` or `comma`) settles numbers that are written as text.
    More than 5 % of bad rows is an error, unless you `insist`.

    >>> read_portfolio({"edad": [65, 70], "renta mensual": [1000, 500]}).policies.amount.tolist()
    [12000.0, 6000.0]
    """
    reader, today = PolicyRows(columns, FORM, decimal), dates.one_day(valuation_date, "valuation_date")
    check_period(reader)
    age = reader.age("age", "birth_date", today)
    reader.require(np.isnan(age), "age")
    monthly = reader.column("monthly_amount")
    amount = reader.either("amount", reader.column("amount"), "monthly_amount", 12 * monthly)
    reader.check_no_families(amount)
    reader.require(np.isnan(amount), "amount")
    until_start = np.maximum(reader.column("start_age") - age, 0)
    deferral = reader.either("deferral", reader.column("deferral"), "start_age", until_start)
    share, spouse_age = reader.column("spouse_share", 0), reader.age("spouse_age", "spouse_birth_date", today)
    reader.require((share > 0) & ~(spouse_age > 0), "spouse_age")
    sex, spouse_sex = reader.couples(share > 0)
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
    notes = reader.notes + _doubts(reader.given, int(((spouse_age > 0) & (share == 0)).sum()))
    year = None if today is None else dates.date_of(today).year
    ids = reader.given.get("id", range(first_row, first_row + reader.size))
    portfolio = Portfolio(policies[~reader.bad], ids, reader.rejected(), first_row, year, tuple(notes))
    if not insist:
        check_valued(portfolio, portfolio.rejected)
    return portfolio


def check_valued(portfolio: Portfolio, rejected: Mapping[int, Text]) -> None:
    """Stop if too many policies were left out, in reading them or afterwards."""
    by_row = {index + portfolio.first_row: why for index, why in rejected.items()}
    check_rejected(by_row, len(portfolio.policies) + len(portfolio.rejected))


def check_period(rows: Rows) -> None:
    """In a list made with our headers an amount is a year's. In anybody else's it may be a month's, so we ask."""
    header = rows.headers.get("amount")
    if header is None or rows.sureness["amount"] == STATED or "monthly_amount" in rows.given:
        return
    if any("yearly" in meaning for meaning in meanings(header)):
        return
    if any(rows.sureness.get(role, SPELLED) != SPELLED for group in _REQUIRED for role in group):
        raise Ambiguity.of(wording("records.which_period", header=header), "period", PERIODS.synonyms)
    if fold(header).strip() not in ("amount", "importe"):
        rows.notes.append(wording("records.yearly_assumed", header=header))


def holds_families(rows: Rows) -> bool:
    """Whether rows say their roles, and several share a policy number."""
    if not {"id", "role"} <= rows.given.keys():
        return False
    ids = [one for one in rows.given["id"] if not cells.is_empty(one)]
    return len(set(ids)) < len(ids)


def _doubts(given: Mapping[str, Any], spouses_without_share: int) -> list[Text]:
    notes = []
    if spouses_without_share:
        notes.append(wording("records.spouse_without_share", spouses_without_share=spouses_without_share))
    ids = given.get("id", ())
    ids = ids.tolist() if isinstance(ids, np.ndarray) else ids
    if len(set(ids)) < len(ids):
        repeated = [one for one, times in Counter(ids).items() if times > 1 and not cells.is_empty(one)]
        shown = listing(str(one).removesuffix(".0") for one in repeated[:9])
        notes += [wording("records.repeated_ids", shown=shown)] if repeated else []
    return notes


class PolicyRows(Rows):
    def column(self, role: str, default: Any = math.nan) -> Floats:
        values = self.numbers(role, *LIMITS[role])
        return np.where(np.isnan(values), default, values)

    def either(self, role: str, values: Floats, other: str, others: Floats, margin: float = 0.01) -> Floats:
        """One fact that two columns may give. Where both do they must agree."""
        self.refuse(np.abs(values - others) > margin, role, wording("records.disagree", other=other))
        return np.where(np.isnan(values), others, values)

    def age(self, role: str, date_role: str, today: float | None) -> Floats:
        ages = self.column(role)
        if date_role not in self.given or (today is None and role in self.given):
            return ages
        if today is None:
            raise refusal("records.valuation_date_needed")
        exact = (today - self.days(date_role, today)) / DAYS_A_YEAR
        if np.any(exact < _CHILD) and dates.has_short_years(self.given[date_role]):
            self.refuse((exact >= 0) & (exact < _CHILD), date_role, wording("records.which_century"))
        self.refuse((exact < 0) | (exact > OLDEST_AGE), date_role, wording("records.not_born", oldest=OLDEST_AGE))
        return self.either(date_role, exact, role, ages, margin=1.01)

    def check_no_families(self, amount: Floats) -> None:
        """Valued row by row, a family would lose its survivors' rights."""
        if unused := [self.headers[role] for role in ("role", "kind") if role in self.given]:
            self.notes.append(wording("records.unused_columns", names=listing(unused)))
        if holds_families(self):
            unpaid = np.flatnonzero(np.isnan(amount) & ~self.bad)
            if any(not cells.is_empty(self.given["role"][row]) for row in unpaid):
                raise refusal("pensions.needs_rules")
            self.notes.insert(0, wording("pensions.rows_apart"))

    def couples(self, married: Flags) -> tuple[Integers, Integers]:
        own, spouse = self.sexes("sex", "spouse_sex")
        assumed = married & np.isnan(spouse) & (own >= 0)
        if assumed.any():
            self.notes.append(wording("records.spouse_sex_assumed"))
        spouse = np.where(assumed, 1 - own, spouse)
        return np.where(own >= 0, own, -1).astype(np.int64), np.where(spouse >= 0, spouse, -1).astype(np.int64)
