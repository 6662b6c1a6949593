"""Declaring a worksheet function once: its arguments, help and example, from which every host is generated."""

from __future__ import annotations

import functools
import inspect
import re
import sys
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vitalicia.data.labelled import ages_of, is_series
from vitalicia.formulas.cells import is_omitted
from vitalicia.formulas.convert import age_axis
from vitalicia.formulas.results import to_cells
from vitalicia.messages import InputError, Text, refusal

Converter = Callable[[Any], Any]
_BY_AGE = ("deaths", "exposure", "population", "values", "male", "female", "unknown", "births", "women")


@dataclass(frozen=True)
class Arg:
    """Annotates a parameter with the converter from cell values, and its help in Spanish and English."""

    convert: Converter
    es: str
    en: str


@dataclass(frozen=True)
class Argument:
    name: str
    help: Text
    convert: Converter
    required: bool
    default: Any


@dataclass(frozen=True)
class Formula:
    """A declared function. `call` takes and returns cell values; `example` holds arguments by name."""

    name: str
    category: Text
    help: Text
    arguments: tuple[Argument, ...]
    example: Mapping[str, Any]
    call: Callable[..., Any]

    def signature(self) -> str:
        """`NAME(required, [optional])`."""
        names = (argument.name if argument.required else f"[{argument.name}]" for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def example_arguments(self) -> list[Any]:
        """The example by position, with None for what it skips."""
        names = [argument.name for argument in self.arguments]
        last = max((names.index(name) for name in self.example), default=-1)
        return [self.example.get(name) for name in names[: last + 1]]


FORMULAS: dict[str, Formula] = {}

DATA = Text("Datos", "Data")
LIFE_TABLES = Text("Tablas de vida", "Life tables")
GRADUATION = Text("Graduación", "Graduation")
FORECAST = Text("Proyección", "Forecast")
VALUATION = Text("Valuación", "Valuation")
EXPERIENCE = Text("Experiencia propia", "Own experience")
LONGEVITY = Text("Riesgo de longevidad", "Longevity risk")
CATEGORIES = (DATA, LIFE_TABLES, GRADUATION, FORECAST, VALUATION, EXPERIENCE, LONGEVITY)


def formula(
    category: Text, es: str, en: str, example: Mapping[str, Any], known_as: Mapping[str, str] | None = None
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Declare a worksheet function whose parameters are each `Annotated[type, Arg(...)]`.

    The body receives converted values, or the default for a blank argument. It returns a scalar, an array or rows,
    with None where a cell is to stay blank. `known_as` maps a name that leads the engine's errors to the argument that
    the user sees, where the two differ.
    """

    def declare(function: Callable[..., Any]) -> Callable[..., Any]:
        name, arguments = function.__name__, _arguments(function)
        if name in FORMULAS:
            raise TypeError(f"{name} is declared twice")

        @functools.wraps(function)
        def call(*given: Any, **named: Any) -> Any:
            values = _bind(name, arguments, given, named)
            if "pandas" in sys.modules and any(map(is_series, values)):
                _use_index(arguments, values)
            converted = list(map(_convert, arguments, values))
            try:
                result = function(*converted)
            except InputError as error:
                raise _naming_an_argument(error, arguments, known_as or {}) from None
            return to_cells(result, name, keep_array=any(isinstance(value, np.ndarray) for value in values))

        call.__doc__ = function.__doc__ or en
        FORMULAS[name] = Formula(name, category, Text(es, en), arguments, example, call)
        return call

    return declare


def _arguments(function: Callable[..., Any]) -> tuple[Argument, ...]:
    hints = typing.get_type_hints(function, include_extras=True)
    arguments = []
    for name, parameter in inspect.signature(function).parameters.items():
        arg = hints[name].__metadata__[-1]
        required = parameter.default is inspect.Parameter.empty
        default = None if required else parameter.default
        arguments.append(Argument(name, Text(arg.es, arg.en), arg.convert, required, default))
    return tuple(arguments)


def _bind(name: str, arguments: Sequence[Argument], given: Sequence[Any], named: dict[str, Any]) -> list[Any]:
    values = [*given, *(named.pop(argument.name, None) for argument in arguments[len(given) :])]
    if named or len(values) > len(arguments):
        raise TypeError(f"{name} takes ({', '.join(argument.name for argument in arguments)})")
    return values


def _use_index(arguments: Sequence[Argument], values: list[Any]) -> None:
    """Counts by age that come as Series must have one index, which stands for `ages` if that is omitted."""
    counts = {a.name: value for a, value in zip(arguments, values, strict=True) if a.name in _BY_AGE}
    for at, argument in enumerate(arguments):
        if argument.convert is age_axis and argument.name == "ages":
            values[at] = ages_of(values[at], **counts)


def _naming_an_argument(error: InputError, arguments: Sequence[Argument], known_as: Mapping[str, str]) -> InputError:
    """An error that names no argument arose from the data as a whole, which are the required ones."""
    lead = error.text.en.partition(": ")[0]
    if lead in known_as:
        return error.without(lead).within(known_as[lead])
    names = re.compile(r"\b(" + "|".join(argument.name for argument in arguments) + r")\b")
    if names.search(error.text.es) and names.search(error.text.en):
        return error
    return error.within(", ".join(argument.name for argument in arguments if argument.required))


def _convert(argument: Argument, value: Any) -> Any:
    try:
        if not is_omitted(value):
            return argument.convert(value)
        if argument.required:
            raise refusal("formulas.required", help=argument.help)
    except InputError as error:
        raise error.within(argument.name) from None
    return argument.default
