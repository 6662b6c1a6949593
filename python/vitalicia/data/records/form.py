"""The roles that the columns of a list can have, and which header has which."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from vitalicia.messages import Text
from vitalicia.messages.words import Options

HEADER_ROWS = 30


@dataclass(frozen=True)
class ListForm:
    """A kind of list: its headers, those it needs (one of each group), its numeric columns, and what to say without."""

    words: Options
    required: tuple[tuple[str, ...], ...]
    numeric: tuple[str, ...]
    missing: Text

    def role(self, header: Any) -> str | None:
        """`Fecha de nacimiento` is read as `fecha_nacimiento`."""
        name = header[:80] if isinstance(header, str) else ""
        return self.words.find(name) or self.words.find(re.sub(r"(?i)[\s_](de|del|of)(?=[\s_])", "", name))

    def is_header(self, row: Iterable[Any]) -> bool:
        roles = set(map(self.role, row))
        return all(roles.intersection(group) for group in self.required)

    def header_row(self, rows: Sequence[Sequence[Any]]) -> int | None:
        return next((at for at, row in enumerate(rows[:HEADER_ROWS]) if self.is_header(row)), None)


def spelled(**spellings: str) -> Options:
    """Options from each key's spellings, one space apart."""
    return Options({key: others.split() for key, others in spellings.items()})
