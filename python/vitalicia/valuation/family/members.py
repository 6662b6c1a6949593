"""Who is in each family, read from rows of role, sex and age. A row that cannot be gets its reason."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.records import cells
from vitalicia.data.records.form import ListForm, spelled
from vitalicia.data.records.rows import Rows
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.results.arrays import Flags, Floats, Integers
from vitalicia.valuation.family.rules import FamilyRules
from vitalicia.valuation.family.words import ROLE_NAMES

ROLES = spelled(
    pensioner="pensionado pensionada titular afiliado afiliada asegurado asegurada jubilado jubilada member retiree",
    spouse="cónyuge esposa esposo viuda viudo concubina concubinario conviviente pareja wife husband widow widower",
    child="hijo hija hijo(a) hijo/a huérfano huérfana son daughter orphan",
    parent="ascendiente padre madre father mother",
)
PENSIONER, SPOUSE, CHILD, PARENT = range(4)
KINDS = Options(
    {
        "retirement": ["vejez", "retiro", "cesantía", "jubilación", "old_age"],
        "disability": ["invalidez"],
        "survivors": ["sobrevivencia", "viudez", "orfandad", "survivor"],
    }
)
ROLE_HEADERS = "parentesco rol papel relación relationship"
FORM = ListForm(
    spelled(role=ROLE_HEADERS, sex="sexo género gender", age="edad"),
    (("role",), ("sex",), ("age",)),
    ("age",),
    wording("pensions.family_headers"),
)
BY_CODE = ("male", "female")
MOST_CHILDREN = 20
# A child who lost the right this recently may well be listed still. An older one is a slip, or is disabled.
_LATELY = 5
_YOUNGEST = {PENSIONER: 14, SPOUSE: 14, PARENT: 28}
_MOST = {
    PENSIONER: (1, wording("pensions.extra_pensioner")),
    SPOUSE: (1, wording("pensions.extra_spouse")),
    CHILD: (MOST_CHILDREN, wording("pensions.extra_child", most=MOST_CHILDREN)),
    PARENT: (2, wording("pensions.extra_parent", most=2)),
}


@dataclass(frozen=True, eq=False)
class Members:
    """One entry a person. `row` is the place in the list that was read, and `family` numbers the families from 0."""

    row: Integers
    family: Integers
    role: Integers
    sex: Integers
    age: Floats

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, rows: Any) -> Members:
        return Members(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def roles(self) -> list[str]:
        return [list(ROLES.synonyms)[code] for code in self.role]

    @property
    def sexes(self) -> list[str]:
        return [BY_CODE[code] for code in self.sex]

    def kin(self, flagged: Flags) -> Flags:
        """For each person, whether anybody in the family is flagged."""
        return np.asarray(np.bincount(self.family, flagged)[self.family] > 0)


def read_members(rows: Rows, family: Integers, age: Floats) -> Members:
    """Every row that is not blank. What is wrong with one is left in `rows`."""
    roles = list(ROLES.synonyms)
    role = cells.mapped(rows.given["role"], lambda cell: roles.index(key) if (key := ROLES.find(cell)) else -1)
    rows.require(np.isnan(role), "role")
    for row in np.flatnonzero(role < 0)[:1000].tolist():
        shown = str(rows.given["role"][row])[:30]
        rows.refuse(np.arange(rows.size) == row, "role", wording("pensions.role_unknown", shown=shown))
    rows.refuse(role < 0, "role", wording("pensions.role_unknown", shown="…"))
    (sex,) = rows.sexes("sex")
    rows.require(np.isnan(sex), "sex")
    rows.refuse(sex < 0, "sex", wording("pensions.sex_unclear"))
    rows.require(np.isnan(age), "age")
    for code, youngest in _YOUNGEST.items():
        too_young = wording("pensions.too_young", role=ROLE_NAMES[roles[code]], youngest=youngest)
        rows.refuse((role == code) & (age < youngest), "age", too_young)
    for code, (most, one_too_many) in _MOST.items():
        these = np.flatnonzero(role == code)
        these = these[np.argsort(family[these], kind="stable")]
        extra = np.zeros(rows.size, dtype=bool)
        extra[these[most:][family[these[most:]] == family[these[:-most]]]] = True
        rows.refuse(extra, "role", one_too_many)
    filled = ~rows.bad
    filled[list(rows.rejected())] = True
    role_codes, sex_codes = (np.where(values >= 0, values, 0).astype(np.int64) for values in (role, sex))
    return Members(np.arange(rows.size), family, role_codes, sex_codes, age)[filled]


def read_family(family: Any) -> tuple[Members, list[Text]]:
    """One family, from columns by header or from rows of role, sex and age, with or without their header."""
    columns, first_row = _columns(family)
    rows = Rows(columns, FORM, None)
    wanted = Text(f"una edad de 0 a {OLDEST_AGE}", f"an age from 0 to {OLDEST_AGE}")
    members = read_members(rows, np.zeros(rows.size, dtype=np.int64), rows.numbers("age", 0, OLDEST_AGE, wanted))
    refuse_first(rows.rejected(first_row))
    if not len(members):
        raise refusal("pensions.nobody")
    return replace(members, row=members.row + first_row), rows.notes


def family_listed(people: Any) -> tuple[tuple[str, str, float], ...]:
    """Each person's role, sex and age, checked and in English, from lists of the three or tables with those keys."""
    if not isinstance(people, list | tuple) or not 0 < len(people) <= 2 * MOST_CHILDREN:
        raise refusal("pensions.study_family")
    keyed = ({FORM.role(key): cell for key, cell in one.items()} if isinstance(one, dict) else one for one in people)
    rows = [[one.get(key) for key in FORM.words.synonyms] if isinstance(one, dict) else one for one in keyed]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple) or len(row) != 3 or any(isinstance(cell, list | dict) for cell in row):
            raise refusal("pensions.bad_row", row=number, why=wording("pensions.study_family"))
    members = read_family(rows)[0]
    ages = (int(age) if age.is_integer() else age for age in members.age.tolist())
    return tuple(zip(members.roles, members.sexes, ages, strict=True))


def _columns(family: Any) -> tuple[Any, int]:
    """Rows are counted as they lie in a range, where the header is row 1."""
    if hasattr(family, "items"):
        return family, 2
    rows = list(family) if isinstance(family, Sequence) and not isinstance(family, str) else []
    if not rows or any(
        isinstance(row, str) or not isinstance(row, Sequence) or len(row) != len(rows[0]) for row in rows
    ):
        raise refusal("pensions.family_headers")
    has_header = len(rows[0]) != 3 or any(map(FORM.role, rows[0]))
    if has_header and len(rows) == 1:
        raise refusal("pensions.nobody" if FORM.is_header(rows[0]) else "pensions.family_headers")
    if has_header and not FORM.is_header(rows[0]):
        raise refusal("pensions.family_headers")
    header = rows[0] if has_header else ("role", "sex", "age")
    return list(zip(header, map(list, zip(*rows[has_header:], strict=True)), strict=True)), 1 + has_header


def refuse_first(rejected: Mapping[int, Text]) -> None:
    if rejected:
        raise refusal("pensions.bad_row", row=min(rejected), why=rejected[min(rejected)])


def under_rules(members: Members, rules: FamilyRules) -> tuple[Members, Flags, dict[int, Text], list[Text]]:
    """The members at whole ages, which of them have a right, the rows that cannot be, and notes."""
    whole = np.floor(members.age + (0.5 if rules.ages == "nearest" else 1e-9))
    rounded = wording("pensions.ages_nearest" if rules.ages == "nearest" else "pensions.ages_last")
    notes = [rounded] if (whole != members.age).any() else []
    grown = (members.role == CHILD) & (whole >= rules.child_age)
    too_old = wording("pensions.child_too_old", limit=rules.child_age)
    refused = dict.fromkeys(members.row[grown & (whole >= rules.child_age + _LATELY)].tolist(), too_old)
    displaced = (members.role == PARENT) & members.kin(np.isin(members.role, (SPOUSE, CHILD)) & ~grown)
    if grown.any():
        notes.append(wording("pensions.child_grown", rows=listing(members.row[grown][:9]), limit=rules.child_age))
    if displaced.any():
        notes.append(wording("pensions.parent_displaced", rows=listing(members.row[displaced][:9])))
    return replace(members, age=whole), ~(grown | displaced), refused, notes
