"""A country's pension rules as data: the survivors' shares, the allowances, the loadings and the conventions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

import numpy as np

from vitalicia.data.records.cells import is_empty
from vitalicia.data.records.form import spelled
from vitalicia.messages import InputError, Text, listing, refusal
from vitalicia.messages.words import Options, fold
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.valuation.family.words import MEANINGS

COUNTRIES = Options({"chile": ["chile", "cnu"], "imss": ["imss", "méxico"]})
SHARING = Options({"reshared": ["redistribuidas"], "fixed": ["fijas"]})
WITHIN_YEAR = Options({"woolhouse": [], "certain": ["cierta"]})
AGE_RULES = Options({"last": ["cumplida"], "nearest": ["actuarial", "más_cercana"]})
SCHOOLING = Options({"by_age": ["por_edad"], "compound": ["acumulada"]})
WITHDRAWALS = Options({"family": ["familia"], "pensioner": ["pensionado"]})
OLDEST_CHILD = 40
_DROPOUT = re.compile(r"(?:dropout|desercion)_(\d{1,2})")


def _between(low: float, high: float, whole: bool = False) -> Callable[[Any], float]:
    def check(value: Any) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and low <= value <= high and not (whole and value % 1)):
            shown = str(value)[:30].removesuffix(".0")
            raise refusal("pensions.rule_whole" if whole else "pensions.rule_number", shown=shown, low=low, high=high)
        return int(value) if whole else float(value)

    return check


_SHARE = _between(0, 1)


def _rule(default: Any, check: Callable[[Any], Any] = _SHARE) -> Any:
    return field(default=default, metadata={"check": check})


@dataclass(frozen=True)
class FamilyRules(Framed):
    """Shares and allowances are fractions of the basic pension. `to_frame()` says what each rule means.

    `dropout` pairs an age with the share of children who have left school at it.
    """

    based_on: str = _rule("", COUNTRIES)
    spouse: float = _rule(0.0)
    spouse_with_children: float = _rule(0.0)
    child: float = _rule(0.0)
    orphan: float = _rule(0.0)
    orphans_pool: float = _rule(0.0)
    parent: float = _rule(0.0)
    cap: float = _rule(0.0, _between(0, 3))
    shares: str = _rule("reshared", SHARING)
    child_age: int = _rule(0, _between(0, OLDEST_CHILD, whole=True))
    bonus: float = _rule(0.0, _between(0, 3))
    survivors_bonus: float = _rule(0.0, _between(0, 3))
    final_payments: float = _rule(0.0, _between(0, 12))
    allowance_spouse: float = _rule(0.0)
    allowance_child: float = _rule(0.0)
    allowance_parent: float = _rule(0.0)
    allowance_one_parent: float = _rule(0.0)
    allowance_alone: float = _rule(0.0)
    attendance_aid: float = _rule(0.0)
    minimum_pension: float = _rule(0.0, _between(0, 1e12))
    increment: float = _rule(0.0)
    survivors_increment: float = _rule(0.0)
    indexation: float = _rule(1.0, _between(0.5, 2))
    loading: float = _rule(0.0, _between(0, 0.5))
    within_year: str = _rule("woolhouse", WITHIN_YEAR)
    ages: str = _rule("last", AGE_RULES)
    withdrawal: str = _rule("family", WITHDRAWALS)
    schooling: str = _rule("by_age", SCHOOLING)
    dropout: tuple[tuple[int, float], ...] = ()

    def values(self) -> dict[str, Any]:
        """Every rule by its key, with `dropout_16`, `dropout_17`, … last."""
        return {key: getattr(self, key) for key in CHECKS} | {f"dropout_{age}": rate for age, rate in self.dropout}

    def changes(self) -> dict[str, Any]:
        """The rules that differ from the country's."""
        base = _COUNTRY_RULES.get(self.based_on, FamilyRules()).values()
        return {key: value for key, value in self.values().items() if value != base.get(key, 0)}

    def changed(self, pairs: Iterable[tuple[Any, Any]]) -> FamilyRules:
        """With some keys changed. Where a share is the same in two cases, changing the first changes both."""
        given = _checked(pairs)
        if given.get("based_on", self.based_on) != self.based_on:
            raise refusal("pensions.rules_two_countries")
        rates = dict(self.dropout) | {int(key[8:]): given.pop(key) for key in list(given) if _DROPOUT.fullmatch(key)}
        for first, second in (("spouse", "spouse_with_children"), ("child", "orphan")):
            if first in given and getattr(self, first) == getattr(self, second):
                given.setdefault(second, given[first])
        limit = given.get("child_age", self.child_age)
        return replace(self, **given, dropout=tuple(sorted(pair for pair in rates.items() if pair[0] < limit)))

    @property
    def name(self) -> str:
        """`imss`, or `imss (loading, increment)` if those were changed."""
        changed = dict.fromkeys(_DROPOUT.sub("dropout", key) for key in self.changes())
        return f"{self.based_on} ({', '.join(changed)})" if self.based_on and changed else self.based_on or "own"

    @property
    def has_allowances(self) -> bool:
        return any(value for key, value in self.values().items() if key.startswith(("allowance", "attendance")))

    def in_school(self, ages: Any, years: int) -> Floats:
        """The chance that living children of these `ages` have a right in each year from now: [..., year]."""
        reached = np.minimum(np.asarray(ages)[..., None] + np.arange(years), self.child_age)
        staying = np.append(np.ones(self.child_age), 0.0)
        for age, rate in self.dropout:
            staying[age : age + 1] *= 1 - rate
        chances: Floats = staying[reached]
        if self.schooling == "by_age":
            return chances
        # Dropout is then a decrement, like death: the rate of an age tells on the next birthday.
        before = np.concatenate([np.ones_like(chances[..., :1]), chances[..., :-1]], axis=-1)
        return np.asarray(np.cumprod(before, axis=-1) * (reached < self.child_age))

    def columns(self) -> dict[str, Any]:
        values = self.values()
        said = [as_said(key, value) for key, value in values.items()]
        return {"key": list(values), "value": said, "meaning": [str(meaning(key)) for key in values]}


CHECKS: dict[str, Callable[[Any], Any]] = {
    one.name: one.metadata["check"] for one in fields(FamilyRules) if one.metadata
}
_COUNTRY_RULES = {
    # Superintendencia de Pensiones, Nota Técnica 9 (2024).
    "chile": FamilyRules(
        based_on="chile",
        spouse=0.6,
        spouse_with_children=0.5,
        child=0.15,
        orphan=0.15,
        orphans_pool=0.5,
        parent=0.5,
        shares="fixed",
        child_age=24,
        ages="nearest",
    ),
    # Ley del Seguro Social, articles 131 to 145. The law gives no dropout rates, so they are the user's to fill in.
    "imss": FamilyRules(
        based_on="imss",
        spouse=0.9,
        spouse_with_children=0.9,
        child=0.2,
        orphan=0.3,
        parent=0.2,
        cap=1.0,
        child_age=25,
        bonus=1.0,
        survivors_bonus=1.0,
        allowance_spouse=0.15,
        allowance_child=0.1,
        allowance_parent=0.1,
        allowance_one_parent=0.1,
        allowance_alone=0.15,
        within_year="certain",
        withdrawal="pensioner",
        dropout=tuple((age, 0.0) for age in range(16, 25)),
    ),
}
NOT_SHARES = ("child_age", "bonus", "survivors_bonus", "final_payments", "minimum_pension", "indexation")
KEYS = spelled(
    based_on="basada_en", spouse="cónyuge", spouse_with_children="cónyuge_con_hijos", child="hijo", orphan="huérfano",
    orphans_pool="fondo_huérfanos", parent="ascendiente", cap="tope", shares="partes", child_age="edad_límite",
    bonus="aguinaldo", survivors_bonus="aguinaldo_deudos", final_payments="finiquito",
    allowance_spouse="asignación_cónyuge", allowance_child="asignación_hijo", allowance_parent="asignación_padres",
    allowance_one_parent="ayuda_un_padre", allowance_alone="ayuda_sin_familia", attendance_aid="ayuda_asistencial",
    minimum_pension="pensión_mínima", increment="incremento", survivors_increment="incremento_deudos",
    indexation="actualización", loading="recargo", within_year="pagos_del_año", ages="edades",
    withdrawal="retiro_programado", schooling="escolaridad",
)  # fmt: skip
_ESSENTIAL = ("spouse", "child", "child_age")
RulesLike = str | FamilyRules | Mapping[str, Any] | Iterable[tuple[Any, Any]]


def meaning(key: str) -> Text:
    match = _DROPOUT.fullmatch(key)
    return Text(f"Deserción escolar a los {match[1]} años", f"School dropout at {match[1]}") if match else MEANINGS[key]


def key_said(key: str) -> str:
    """A rule's key in the user's language."""
    return KEYS.word(key) if key in CHECKS else key.replace("dropout", str(Text("deserción", "dropout")))


def as_said(key: str, value: Any) -> Any:
    """A rule's value, with a word in the user's language."""
    return check.word(value) if value and isinstance(check := CHECKS.get(key), Options) else value


def family_rules(rules: RulesLike, dropout: Mapping[Any, Any] | None = None, **changes: Any) -> FamilyRules:
    """The rules of `chile` or `imss`, or one's own as keys and values, with any `changes`.

    Own rules start from the country in their `based_on`, or else from nothing. A blank value changes nothing.
    `dropout` gives by age the share of children who have left school.

    >>> family_rules("imss", loading=0.03).changes()
    {'loading': 0.03}
    """
    if isinstance(rules, str):
        rules = _COUNTRY_RULES[COUNTRIES(rules)]
    elif not isinstance(rules, FamilyRules):
        given = _checked(rules.items() if isinstance(rules, Mapping) else rules)
        rules = (_COUNTRY_RULES[given["based_on"]] if "based_on" in given else _own(given)).changed(given.items())
    by_age = (
        (f"dropout_{str(age).removesuffix('.0')}", rate)
        for age, rate in dict({} if dropout is None else dropout).items()
    )
    return rules.changed(by_age).changed(changes.items())


def checked_changes(changes: Any) -> dict[str, Any]:
    """A study's table of rules and values."""
    if not isinstance(changes, dict):
        raise refusal("pensions.study_changes")
    return _checked(changes.items())


def _own(given: Mapping[str, Any]) -> FamilyRules:
    if missing := [key for key in _ESSENTIAL if key not in given]:
        raise refusal("pensions.rules_incomplete", missing=listing(missing))
    return FamilyRules()


def _checked(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if is_empty(name) and is_empty(value):
            continue
        key = KEYS.find(name) or re.sub(r"[\s-]+", "_", fold(str(name)[:60]))
        if match := _DROPOUT.fullmatch(key):
            key = f"dropout_{int(match[1])}"
        elif key not in CHECKS:
            from difflib import get_close_matches

            near = get_close_matches(key, [*CHECKS, *map(KEYS.spanish, CHECKS)], 3) or map(KEYS.word, _ESSENTIAL)
            raise refusal("pensions.rule_unknown", name=str(name)[:40], near=listing(near))
        if is_empty(value):
            continue
        if key in found:
            raise refusal("pensions.rule_twice", name=key)
        try:
            found[key] = CHECKS.get(key, _SHARE)(value)
        except InputError as error:
            raise error.within(str(name).strip()) from None
    return found
