"""The roles that the columns of a list can have, and which header has which."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from vitalicia.data.column_letters import column_letters, column_named
from vitalicia.data.records.cells import is_empty, is_missing
from vitalicia.data.records.dates import share_of_dates
from vitalicia.data.records.vocabulary import meanings
from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import Options, fold

HEADER_ROWS = 30
# How a column comes by its role, the surest first: the user says so, its header is one of ours, or its words hint.
STATED, SPELLED, SUGGESTED = range(3)
IGNORE = "ignore"
_LABEL = re.compile(r"(\w+) \[(.*)\]", re.DOTALL)


@dataclass(frozen=True)
class ListForm:
    """A kind of list: its headers, the roles it needs (one of each group), its numeric ones, and what to say without.

    `hints` gives a role's sets of meanings (see `vocabulary`), as `birth|date birth`. `fits` tells whether some cells
    can have a role. The roles of a group in `either` give one fact, so only those that are surest are kept.
    """

    words: Options
    required: tuple[tuple[str, ...], ...]
    numeric: tuple[str, ...]
    missing: Text
    hints: Mapping[str, str] = field(default_factory=dict)
    fits: Mapping[str, Callable[[list[Any]], object]] = field(default_factory=dict)
    either: tuple[tuple[str, ...], ...] = ()

    @cached_property
    def _hinted(self) -> list[tuple[frozenset[str], str]]:
        return [(frozenset(one.split()), role) for role, hints in self.hints.items() for one in hints.split("|")]

    def candidates(self, header: Any) -> dict[str, int]:
        """The roles that a header may have, and how surely. `birth_date [FEC]` states one."""
        if not isinstance(header, str) or not header.strip() or header[0].isdigit():
            return {}
        if (label := _LABEL.fullmatch(header)) and label[1] in (IGNORE, *self.words.synonyms):
            return {} if label[1] == IGNORE else {label[1]: STATED}
        name = header[:80]
        role = self.words.find(name) or self.words.find(re.sub(r"(?i)[\s_](de|del|of)(?=[\s_])", "", name))
        found, meant = {role: SPELLED} if role else {}, meanings(name)
        return found | {role: SUGGESTED for hint, role in self._hinted if hint in meant and role not in found}

    def role(self, header: Any) -> str | None:
        return next(iter(self.candidates(header)), None)

    def lacking(self, roles: Iterable[str]) -> list[tuple[str, ...]]:
        present = set(roles)
        return [group for group in self.required if not present.intersection(group)]

    def is_header(self, row: Iterable[Any]) -> bool:
        return not self.lacking(role for header in row for role in self.candidates(header))

    def header_row(self, rows: Sequence[Sequence[Any]]) -> int | None:
        return next((at for at, row in enumerate(rows[:HEADER_ROWS]) if self.is_header(row)), None)

    def labelled(self, headers: Sequence[Any], mapping: Mapping[str, str]) -> list[Any]:
        """The headers, with the role that `mapping` gives a column stated in its own. A sheet can then keep it."""
        stated: dict[int, str] = {}
        for name, wanted in mapping.items():
            role = IGNORE if fold(name) in (IGNORE, "ignorar") else self.words.find(name)
            if role is None:
                raise refusal("records.no_such_role", role=name[:40], roles=", ".join([*self.words.synonyms, IGNORE]))
            places = _places(headers, str(wanted), several=role == IGNORE)
            if not places:
                raise refusal("records.no_such_column", name=str(wanted)[:60], role=role, found=shown(headers))
            for at in places:
                if stated.setdefault(at, role) != role:
                    raise refusal("records.mapped_twice", column=column_letters(at), first=stated[at], second=role)
        return [f"{stated[at]} [{bare(header)}]" if at in stated else header for at, header in enumerate(headers)]

    def likeliest_header(
        self, rows: Sequence[Sequence[Any]], mapping: Mapping[str, str]
    ) -> tuple[int, tuple[int, ...]]:
        """The row that is most like a header, and its merit: 1 first if it lacks nothing. It may hold data, if the
        list has no header and `mapping` gives letters."""
        merits: list[tuple[int, ...]] = []
        for row in rows[:HEADER_ROWS]:
            places = {name: _places(row, str(wanted), several=True) for name, wanted in mapping.items()}
            named = [name for name, found in places.items() if found and not is_empty(row[found[0]])]
            roles = {role for header in row for role in self.candidates(header)}
            roles |= {self.words.find(name) or "" for name in named}
            if len(named) == len(mapping) and not self.lacking(roles):
                return len(merits), (1,)
            words = sum(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in row)
            merits.append((0, words > 1, -len(self.lacking(roles)), words))
        return (merits.index(max(merits)), max(merits)) if merits else (0, ())

    def assign(
        self, headers: Sequence[Any], sample: Callable[[int], Iterable[Any]]
    ) -> dict[str, tuple[int, list[int]]]:
        """For each role found, how surely, and the columns that have it as surely as that."""
        found: dict[str, tuple[int, list[int]]] = {}
        for at, header in enumerate(headers):
            candidates = self.candidates(header)
            cells = [cell for cell in sample(at) if not is_missing(cell)] if candidates else []
            for role, sureness in candidates.items():
                fits = self.fits.get(role) or (
                    share_of_dates if role.endswith("date") and sureness == SUGGESTED else None
                )
                if sureness == STATED or not fits or not cells or fits(cells):
                    if sureness < found.setdefault(role, (sureness, []))[0]:
                        found[role] = (sureness, [])
                    if sureness == found[role][0]:
                        found[role][1].append(at)
                    break
        for group in self.either:
            surest = min((found[role][0] for role in group if role in found), default=STATED)
            found = {role: columns for role, columns in found.items() if role not in group or columns[0] == surest}
        return found

    def refusal(self, headers: Sequence[Any], roles: Collection[str] | None = None) -> InputError:
        """For a list that lacks a role: a question whose answer is the column that has it."""
        roles = set(filter(None, map(self.role, headers))) if roles is None else roles
        group = (self.lacking(roles) or self.required)[0]
        free = [at for at, header in enumerate(headers) if not is_empty(header) and self.role(header) not in roles]
        example = f"{group[0]}={column_letters(free[0]) if free else 'C'}"
        text = wording("records.role_missing", found=shown(headers), roles=" / ".join(group), example=example)
        return Ambiguity.of(self.missing + " " + text, "map", choices(group, headers, free))


def stated_roles(pairs: Iterable[str]) -> dict[str, str]:
    """From `role=column` as it is typed."""
    mapping: dict[str, str] = {}
    for pair in pairs:
        role, _, column = (part.strip() for part in pair.partition("="))
        if not role or not column or (role in mapping and role != IGNORE):
            raise refusal("records.not_a_pair", pair=pair[:60])
        mapping[role] = f"{mapping[role]},{column}" if role in mapping else column
    return mapping


def choices(roles: Sequence[str], headers: Sequence[Any], columns: Sequence[int]) -> list[str]:
    """Answers in the form that `--map` takes. A header that is blank or repeated goes by its letter."""
    names = (bare(headers[at]) if _places(headers, bare(headers[at])) == [at] else column_letters(at) for at in columns)
    return [f"{role}={name}" for name in names for role in roles]


def _places(headers: Sequence[Any], wanted: str, several: bool = False) -> list[int]:
    names = list(map(bare, headers))
    if (at := column_named(names, wanted)) is not None:
        return [at]
    found = [column_named(names, part) for part in wanted.split(",")] if several else [None]
    return [] if None in found else [at for at in found if at is not None]


def bare(header: Any) -> str:
    """A header as the file had it."""
    text = "" if header is None else str(header)
    return label[2] if (label := _LABEL.fullmatch(text)) and label[1].islower() else text


def shown(headers: Sequence[Any]) -> str:
    named = (f"{column_letters(at)} = {bare(cell)[:30]}" for at, cell in enumerate(headers) if not is_empty(cell))
    return listing(named, 40) or "—"


def spelled(**spellings: str) -> Options:
    """Options from each key's spellings, one space apart."""
    return Options({key: others.split() for key, others in spellings.items()})
