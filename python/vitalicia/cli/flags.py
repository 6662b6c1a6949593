"""Every flag, declared once. Its help is in the catalogue's `flags`, and its default and limits in the study."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia.messages import InputError, refusal
from vitalicia.results import Context
from vitalicia.study.schema import as_number


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise refusal("cli.not_a_number", text=text[:30])


def _whole(text: str) -> int:
    if (number := _number(text)) % 1:
        raise refusal("cli.not_whole", text=text[:30])
    return int(number)


def _proportion(text: str) -> float:
    if isinstance(number := as_number(text), str):
        raise refusal("cli.not_a_proportion", text=text[:30])
    return number


SWITCHES = ("overwrite", "json", "crude", "mid_year", "example", "compare", "due", "inherited", "insist")
REPEATED: dict[str, Callable[[list[str]], Any]] = {
    "population": lambda names: list(map(Path, names)),
    "map": list,
    "rule": list,
}
_KINDS: dict[Callable[[str], Any], str] = {
    Path: "out summary deaths file study folder policies records dropout",
    _number: "age income balance guarantee spouse_age age_today savings contribution retirement_age pension",
    _whole: "order close_from close_to from_age to_age horizon clip bootstrap seed scenarios replicates workers "
    "frequency base_year per calendar_year",
    _proportion: "rate growth spouse_share contribution_growth pension_growth level share loading fund_return",
}
_READERS = {name: read for read, names in _KINDS.items() for name in names.split()}

# A command lists its flags by name. `name:--other` is also spelt so in that command, and `name!` is required.
READING = "year_of region_of quantity sheet table_at column category male decimal per encoding map range insist"
COUNT_FILES = "deaths! population"
COUNTS = f"year:--years sex mid_year interpolation {READING.replace('table_at', 'table_at:--table')}"
FORECASTING = "model years ages exclude jump_off clip series"
HISTORY = f"deaths population region sex {FORECASTING} mid_year interpolation"
TABLE_FILE = f"name base_year convention {READING}"
RULES = "rules rule dropout"
LIST = "date_order"
OUT, WORKERS = "out! overwrite", "workers cluster"


@dataclass(frozen=True)
class Flag:
    name: str
    spellings: tuple[str, ...]
    required: bool

    @classmethod
    def of(cls, declared: str) -> Flag:
        name, *others = declared.removesuffix("!").split(":")
        own = "--year" if name == "calendar_year" else "--" + name.replace("_", "-")
        return cls(name, (own, *others), declared.endswith("!"))

    def read(self, typed: Any) -> Any:
        try:
            return typed if self.name in SWITCHES else (REPEATED | _READERS).get(self.name, str)(typed)
        except InputError as error:
            raise error.within(self.spellings[0]) from None


@dataclass
class Given:
    """One run of a command: the flags that were typed, and what it has to report.

    Taking a flag's value marks it as used. Those never taken get a note, so a command takes one only where it applies.
    """

    typed: dict[str, Any]
    used: set[str] = field(default_factory=set)
    results: dict[str, Any] = field(default_factory=dict)
    context: Context = field(default_factory=Context)
    files: list[Path] = field(default_factory=list)

    def get(self, name: str, default: Any = None) -> Any:
        self.used.add(name)
        return self.typed.get(name, default)

    __getitem__ = get

    def __contains__(self, name: str) -> bool:
        return name in self.typed

    def take(self, names: str) -> dict[str, Any]:
        """Those of the flags that were typed."""
        return {name: self[name] for name in names.split() if name in self}

    def leave(self, names: str) -> None:
        """They turned out not to apply."""
        self.used -= set(names.split())

    def reading(self, names: str = READING) -> dict[str, Any]:
        """The reader's options."""
        return {name.removesuffix("_at"): value for name, value in self.take(names).items()}

    def report(self, context: Context | None = None, /, **results: Any) -> None:
        """Keep results for --json."""
        self.context = context or self.context
        self.results |= results

    def wrote(self, *paths: Path) -> None:
        self.files += paths
        print(*paths, sep="\n")


def plain(value: Any) -> Any:
    """What JSON can hold."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, dict):
        return {str(key): plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
