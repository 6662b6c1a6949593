"""Declaring a command, and what all commands share: parsing, help in both languages, notes and --json."""

from __future__ import annotations

import inspect
import io
import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

from vitalicia import __version__
from vitalicia.cli.flags import REPEATED, SWITCHES, Flag, Given, plain
from vitalicia.messages import InputError, Text, collect_notes, has_wording, wording

Action = Callable[[Given], int | None]

# The help's groups and their commands, in the order of the work.
JOBS = {
    Text("Para empezar", "To begin"): "demo install doctor uninstall addin template",
    Text("Datos", "Data"): "read quality",
    Text("Tablas de vida", "Life tables"): "table smooth compare states municipalities",
    Text("Proyección", "Forecast"): "forecast",
    Text("Valuación", "Valuation"): "tables compare-tables annuity family pension longevity value experience",
    Text("Informes", "Reports"): "report verify layouts export",
}


@dataclass(frozen=True)
class Command:
    name: str
    arguments: tuple[Flag, ...]
    flags: tuple[Flag, ...]
    action: Action

    def help(self, flag: str = "") -> Text:
        """Its own description; or a flag's here, which is the flag's usual one unless the command has another."""
        own = f"flags.{self.name.replace('-', '_')}__{flag}"
        return wording(own if has_wording(own) else f"flags.{flag}")


COMMANDS: dict[str, Command] = {}


def command(arguments: str, flags: str) -> Callable[[Action], Action]:
    """Declare a command by its function's name, with its arguments and flags as `cli.flags` writes them."""

    def declare(action: Action) -> Action:
        name = action.__name__.replace("_", "-")
        listed = {flag.name: flag for flag in map(Flag.of, f"{flags} json".split())}
        COMMANDS[name] = Command(name, tuple(map(Flag.of, arguments.split())), tuple(listed.values()), action)
        return action

    return declare


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yields a function of (fraction, message), the same as a host's `progress`."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, message: bar.update(task, completed=fraction, description=message)
        bar.update(task, completed=1, description="")


def _perform(chosen: Command, typed: dict[str, Any]) -> int:
    flags = {flag.name: flag for flag in (*chosen.arguments, *chosen.flags)}
    given = Given({name: flags[name].read(value) for name, value in typed.items() if value not in (None, False, [])})
    try:
        with collect_notes() as notes, redirect_stdout(io.StringIO()) if given["json"] else nullcontext():
            status = chosen.action(given) or 0
    except InputError as error:
        lead = error.text.en.partition(": ")[0]
        flag = flags.get(lead) or flags.get(f"calendar_{lead}")
        raise (error.without(lead).within(flag.spellings[0]) if flag in chosen.flags and flag else error) from None
    idle = (flag for flag in chosen.flags if flag.name in given and flag.name not in given.used)
    notes += (wording("cli.flag_unused", flag=" / ".join(flag.spellings)) for flag in idle)
    for note in (said := list(dict.fromkeys(map(str, notes)))):
        print(Text("Aviso: ", "Note: ") + note, file=sys.stderr)
    if given["json"]:
        report = {"results": given.results, "context": asdict(given.context), "notes": said, "files": given.files}
        print(json.dumps(plain(report), ensure_ascii=False))
    return status


def _as_function(chosen: Command) -> Callable[..., int]:
    """The command as Typer takes it. Values stay text, for the flags to read in the user's language."""
    parameters = []
    for flag in (*chosen.arguments, *chosen.flags):
        kind = bool if flag.name in SWITCHES else list[str] | None if flag.name in REPEATED else str | None
        info = typer.Option(*flag.spellings) if flag in chosen.flags else typer.Argument()
        default = inspect.Parameter.empty if flag.required else False if kind is bool else None
        hint = Annotated[kind, info]  # type: ignore[valid-type]
        parameters.append(
            inspect.Parameter(flag.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)
        )

    def function(**typed: Any) -> int:
        return _perform(chosen, typed)

    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return function


def build() -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(lambda: None)
    for name, chosen in COMMANDS.items():
        app.command(name)(_as_function(chosen))
    return app


def _listed(title: Text, entries: Iterable[tuple[str, Text]]) -> str:
    lines = (
        textwrap.fill(
            str(text), 110, initial_indent=f"  {name:<24} ", subsequent_indent=" " * 27, break_on_hyphens=False
        )
        for name, text in entries
    )
    return f"\n\n{title}:\n{found}" if (found := "\n".join(lines)) else ""


def _help(chosen: Command | None) -> str:
    usage, options = Text("Uso: vitalicia ", "Usage: vitalicia "), Text("Opciones", "Options")
    shared = [("--lang es|en", wording("flags.lang")), ("-h, --help", wording("flags.help"))]
    if chosen is None:
        jobs = (_listed(job, ((name, COMMANDS[name].help()) for name in names.split())) for job, names in JOBS.items())
        ending = _listed(options, [*shared, ("--version", wording("flags.version"))])
        return f"{usage}{Text('COMANDO', 'COMMAND')} …\n\n{wording('cli.about')}{''.join(jobs)}{ending}"
    arguments = [(flag.name.upper() if flag.required else f"[{flag.name.upper()}]", flag) for flag in chosen.arguments]
    needed = Text(" Obligatoria.", " Required.")
    flags = [
        (", ".join(flag.spellings), chosen.help(flag.name) + (needed if flag.required else "")) for flag in chosen.flags
    ]
    return (
        f"{usage}{' '.join([chosen.name, *(name for name, _ in arguments)])} …\n\n{chosen.help()}"
        + _listed(Text("Argumentos", "Arguments"), ((name, chosen.help(flag.name)) for name, flag in arguments))
        + _listed(options, [*flags, *shared])
    )


def run(arguments: list[str]) -> int:
    first = arguments[0] if arguments else "--help"
    if arguments == ["--version"]:
        print(f"vitalicia {__version__}")
        return 0
    if first in ("-h", "--help") or (first in COMMANDS and {"-h", "--help"} & set(arguments)):
        print(_help(COMMANDS.get(first)))
        return 0
    try:
        return int(build()(arguments, prog_name="vitalicia", standalone_mode=False) or 0)
    except Exception as error:
        if getattr(error, "exit_code", None) != 2:
            raise
        raise _usage_error(error, first) from None


def _usage_error(error: Any, first: str) -> InputError:
    """The parser words its complaints in English only."""
    english = spanish = error.format_message().rstrip(".") + "."
    for phrase, translation in (
        ("No such command", "No existe el comando"),
        ("No such option", "No existe la opción"),
        ("Missing argument", "Falta el argumento"),
        ("Missing option", "Falta la opción"),
        ("Got unexpected extra argument(s)", "Sobran argumentos"),
        ("requires an argument", "necesita un valor"),
        ("does not take a value", "no lleva valor"),
        ("Did you mean", "¿Quiso decir"),
        ("Possible options", "Opciones posibles"),
        ("Option", "La opción"),
    ):
        spanish = spanish.replace(phrase, translation)
    helper = f"vitalicia {first} --help" if first in COMMANDS else "vitalicia --help"
    return InputError(f"{spanish} Consulte «{helper}».", f"{english} See “{helper}”.")
