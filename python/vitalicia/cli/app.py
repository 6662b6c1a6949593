"""Declaring commands with help in both languages, and what they all share."""

from __future__ import annotations

import copy
import dataclasses
import inspect
import math
import sys
import typing
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from vitalicia import __version__
from vitalicia.messages import InputError, Text, wording

Command = Callable[..., None]
_COMMANDS: dict[str, tuple[Text, Command]] = {}


def command(name: str, es: str, en: str) -> Callable[[Command], Command]:
    """Declare a command whose parameters are each annotated with `option(...)` or `argument(...)`.

    A parameter whose type is a dataclass stands for that class's fields, so that commands can share a set of flags.
    """

    def declare(function: Command) -> Command:
        _COMMANDS[name] = (Text(es, en), function)
        return function

    return declare


def option(es: str, en: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=typing.cast(str, Text(es, en)), show_default=False, **settings)


def argument(es: str, en: str, **settings: Any) -> Any:
    return typer.Argument(help=typing.cast(str, Text(es, en)), show_default=False, **settings)


Overwrite = Annotated[
    bool, option("Reemplazar el archivo de salida si existe.", "Replace the output file if it exists.", "--overwrite")
]


def warn(notes: Iterable[Text]) -> None:
    """Print repairs and warnings, apart from the results."""
    for note in dict.fromkeys(notes):
        print(Text("Aviso: ", "Note: ") + note, file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yields a function of (fraction, message), the same as a host's `progress`."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, message: bar.update(task, completed=fraction, description=message)


def _translated(function: Command) -> Command:
    """The function as Typer must see it: help in the current language, and a dataclass of flags spread out."""
    hints = typing.get_type_hints(function, include_extras=True)
    groups: dict[str, Any] = {name: hint for name, hint in hints.items() if dataclasses.is_dataclass(hint)}
    parameters = [found for found in _parameters(function, hints) if found.name not in groups]
    for group in groups.values():
        parameters += _parameters(group, typing.get_type_hints(group, include_extras=True))

    def translated(**values: Any) -> None:
        for name, value in values.items():
            if isinstance(value, float) and not math.isfinite(value):
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag}: {value} no es un número.", f"{flag}: {value} is not a number.")
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in dataclasses.fields(group)})
        try:
            function(**values)
        except InputError as error:
            lead = error.text.en.partition(": ")[0]
            if lead in (parameter.name for parameter in parameters):
                raise error.without(lead).within("--" + lead.replace("_", "-")) from None
            raise

    translated.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    translated.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return translated


def _parameters(owner: Callable[..., Any], hints: dict[str, Any]) -> Iterator[inspect.Parameter]:
    for name, parameter in inspect.signature(owner).parameters.items():
        hint = hints[name]
        if not dataclasses.is_dataclass(hint):
            kind, info = typing.get_args(hint)
            info = copy.copy(info)
            info.help = str(info.help)
            hint = Annotated[kind, info]
        yield parameter.replace(annotation=hint, kind=parameter.KEYWORD_ONLY)


def build() -> typer.Typer:
    about = wording("cli.about")
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(help=str(about))(lambda: None)
    for name, (description, function) in _COMMANDS.items():
        app.command(name, help=str(description), short_help=str(description))(_translated(function))
    return app


def run(arguments: list[str]) -> int:
    if arguments == ["--version"]:
        print(f"vitalicia {__version__}")
        return 0
    try:
        status = build()(arguments or ["--help"], prog_name="vitalicia", standalone_mode=False)
    except Exception as error:
        if getattr(error, "exit_code", None) != 2:
            raise
        raise _usage_error(error, arguments[0]) from None
    return status if isinstance(status, int) else 0


def _usage_error(error: Any, first: str) -> InputError:
    """The parser words its complaints in English only."""
    english = error.format_message().rstrip(".") + "."
    spanish = english
    for phrase, translation in (
        ("No such command", "No existe el comando"),
        ("No such option", "No existe la opción"),
        ("Missing argument", "Falta el argumento"),
        ("Missing option", "Falta la opción"),
        ("Invalid value for", "Valor no válido para"),
        ("Input should be a valid integer, unable to parse string as an integer", "debe ser un número entero"),
        ("Input should be a valid number, unable to parse string as a number", "debe ser un número"),
        ("is not a valid integer", "no es un número entero"),
        ("is not a valid float", "no es un número"),
        ("is not one of", "no es ninguno de"),
        ("is not in the range", "está fuera del intervalo"),
        ("Got unexpected extra argument(s)", "Sobran argumentos"),
        ("requires an argument", "necesita un valor"),
        ("Did you mean", "¿Quiso decir"),
        ("Possible options", "Opciones posibles"),
        ("Option", "La opción"),
    ):
        spanish = spanish.replace(phrase, translation)
    helper = f"vitalicia {first} --help" if first in _COMMANDS else "vitalicia --help"
    return InputError(f"{spanish} Consulte «{helper}».", f"{english} See “{helper}”.")
