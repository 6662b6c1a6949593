"""The options of one reading, and the notes and questions that it gives rise to."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, TypedDict

from vitalicia.messages import Ambiguity, InputError, Text, listing, refusal, wording
from vitalicia.messages.words import SEXES, Options

if TYPE_CHECKING:
    from vitalicia.data.reading.mapping import ColumnRoles

COUNTS = ("deaths", "population", "exposure", "births")
EVERY = ("all", "todas")  # as a category or a column
RATES = ("qx", "mx", "px", "improvement")
FIRST_YEAR, LAST_YEAR = 1700, 2200

QUANTITIES = Options(
    {
        "deaths": ["defunciones", "muertes"],
        "population": ["población"],
        "exposure": ["exposición", "expuestos"],
        "births": ["nacimientos"],
        **{symbol: [] for symbol in ("qx", "mx", "lx", "px", "dx", "ax", "nLx", "Tx", "ex")},
        "improvement": ["mejora"],
    }
)
YEARS_OF = Options({"registration": ["registro"], "occurrence": ["ocurrencia"]})
REGIONS_OF = Options({"residence": ["residencia"], "occurrence": ["ocurrencia"], "registration": ["registro"]})
LEVELS = Options({"state": ["entidad", "estado"], "municipality": ["municipio", "municipios", "municipalities"]})
DECIMALS = Options({"point": ["punto", "."], "comma": ["coma", ","]})
YES_NO = Options({"yes": ["sí", "true", "1"], "no": ["false", "0"]})
KEY_ROLES = Options(
    {
        "age": ["edad"],
        "sex": ["sexo"],
        "year": ["año"],
        "region": ["región"],
        "state": ["entidad", "estado"],
        "municipality": ["municipio"],
        "category": ["categoría"],
        "quantity": ["medida"],
        "width": ["amplitud"],
        "duration": ["duración"],
        "ignore": ["ignorar"],
    }
)
_NAMING = {"column": Text("columna", "column"), "category": Text("categoría", "category")}


class ReadOptions(TypedDict, total=False):
    """The keywords of `read` and `read_rows`. None is the same as leaving one out."""

    year: int | None
    year_of: str | None
    quantity: str | None
    expected: str | None
    sheet: str | None
    table: str | None
    column: str | None
    category: str | None
    region_of: str | None
    male: str | None
    decimal: str | None
    per: int | None
    encoding: str | None
    by: str | None
    map: Mapping[str, str] | Sequence[str] | None
    range: str | None
    insist: bool | None


@dataclass
class Request:
    year: int | None = None
    year_of: str = "registration"
    quantity: str | None = None
    expected: str | None = None
    sheet: str | None = None
    table: str | None = None
    column: str | None = None
    category: str | None = None
    region_of: str = "residence"
    male: str | None = None
    decimal: str | None = None
    per: int | None = None
    encoding: str | None = None
    by: str = "state"
    map: Mapping[str, str] = field(default_factory=dict)
    range: str | None = None
    insist: bool = False
    notes: list[Text] = field(default_factory=list)
    given: set[str] = field(default_factory=set)
    relevant: set[str] = field(default_factory=set)  # the options that bear on this file, given or not
    guessed: set[str] = field(default_factory=set)  # what a preview should ask the user about
    refused: dict[str, Text] = field(default_factory=dict)  # municipalities left out, and why
    seen: list[ColumnRoles] = field(default_factory=list)  # what each table's columns were taken for

    @classmethod
    def of(cls, options: ReadOptions) -> Request:
        if unknown := set(options) - set(ReadOptions.__annotations__):
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        request = cls()
        for name, value in options.items():
            if value is not None:
                try:
                    setattr(request, name, _checked(name, value))
                except InputError as error:
                    raise error.within(name) from None
                if getattr(request, name) not in ({}, getattr(cls, name, None)):
                    request.given.add(name)
        return request

    @property
    def categories(self) -> list[str]:
        """One for each column of categories: `alto; urbano`. A label may hold a semicolon itself."""
        return [self.category, *(part.strip() for part in self.category.split(";"))] if self.category else []

    def disbelieve(self, text: Text) -> None:
        """Stop at a reading that cannot be right, unless the user insists."""
        if not self.insist:
            raise Ambiguity.of(text + wording("reading.correct_or_insist"), "insist", ["yes"])
        self.notes.append(wording("reading.insisted") + text)

    @property
    def assumed(self) -> frozenset[str]:
        return frozenset(self.relevant - self.given)

    def bears(self, *options: str) -> None:
        """Record that these options decide something in this file."""
        self.relevant.update(options)

    def assume(self, options: Iterable[str], note: Text) -> None:
        """Note a reading that any of these options would change."""
        self.bears(*options)
        self.notes.append(note)

    def report_unused(self) -> None:
        """No option is ignored in silence. A name that matched nothing is probably mistyped, which is an error."""
        for option in sorted(self.given - self.relevant - {"year", "quantity", "expected", "insist"}):
            if option in _NAMING:
                raise refusal("reading.no_such_choice", what=_NAMING[option], value=getattr(self, option), flag=option)
            self.notes.append(wording("reading.option_unused", flag=option.replace("_", "-")))

    def note(self, es: str, en: str) -> None:
        self.notes.append(Text(es, en))


def role_key(role: str) -> str:
    """In English: `defunciones_hombres` is `deaths_male`. A role of a list of records stays as it is."""
    first, _, last = re.sub(r"[\s-]+", "_", role.strip()).rpartition("_")
    if (quantity := QUANTITIES.find(first)) and (sex := SEXES.find(last)):
        return f"{quantity}_{sex}"
    return KEY_ROLES.find(role) or QUANTITIES.find(role) or SEXES.find(role) or role


def _merged(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A role given twice has both columns."""
    roles: dict[str, str] = {}
    for role, column in pairs:
        roles[role] = f"{roles[role]},{column}" if role in roles else column
    return roles


def _checked(name: str, value: object) -> object:
    words = {"year_of": YEARS_OF, "region_of": REGIONS_OF, "decimal": DECIMALS, "by": LEVELS}
    if options := (words | {"quantity": QUANTITIES, "expected": QUANTITIES}).get(name):
        return options(value)
    if name in ("year", "per"):
        low, high = (FIRST_YEAR, LAST_YEAR) if name == "year" else (1, 1_000_000)
        number = float(value) if isinstance(value, Real) or str(value).isdecimal() else -1.0  # type: ignore[arg-type]
        if not (low <= number <= high and number.is_integer()):
            raise InputError(
                f"debe ser un número entero entre {low} y {high}.", f"must be a whole number from {low} to {high}."
            )
        return int(number)
    if name == "map":
        if isinstance(value, list | tuple):  # as flags give it
            value = _merged(str(pair).partition("=")[::2] for pair in value)
        if not isinstance(value, Mapping) or not all(str(column).strip() for column in value.values()):
            raise refusal("reading.not_a_map")
        return {role_key(str(role)): str(column).strip() for role, column in value.items()}
    if name == "insist":
        return YES_NO(str(value)) == "yes"
    if name == "encoding":
        try:
            b"    ".decode(codecs.lookup(str(value)).name, "replace")
        except (LookupError, ValueError):
            raise refusal("reading.not_an_encoding", value=value) from None
    return str(value)


def question(text: Text, option: str, choices: Iterable[str | int]) -> Ambiguity:
    """An ambiguity whose message ends with the choices and the flag that takes them."""
    choices = tuple(dict.fromkeys(choices))
    ending = wording("reading.choose_among", flag=option.replace("_", "-"), choices=listing(choices, 40))
    return Ambiguity.of(text + ending, option, choices)


def amount(value: float) -> str:
    """A number for a message."""
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 10 else f"{value:.6g}"
