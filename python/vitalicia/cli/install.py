"""Putting the add-ins into Excel and LibreOffice, taking them out, and finding what is wrong."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vitalicia.cli.app import command
from vitalicia.cli.flags import OUT, Given
from vitalicia.messages import InputError, Text, wording
from vitalicia.messages.words import Options


@dataclass(frozen=True)
class Program:
    """A spreadsheet program. Its package has `available`, `build`, `install`, `uninstall` and `diagnose`."""

    name: str
    package: str

    @property
    def host(self) -> Any:
        return importlib.import_module(self.package)


PROGRAMS = {
    "excel": Program("Excel", "vitalicia.hosts.excel"),
    "libreoffice": Program("LibreOffice", "vitalicia.hosts.calc"),
}
_HOSTS = Options({"excel": [], "libreoffice": ["libreoffice", "calc"]})
_NEEDED = Text(
    "El complemento necesita Excel de escritorio para Windows o LibreOffice Calc. Los demás comandos y el libro de "
    "«vitalicia demo» funcionan sin ellos.",
    "The add-in needs desktop Excel for Windows, or LibreOffice Calc. The other commands and the workbook from "
    "“vitalicia demo” work without them.",
)


def _named(host: str | None) -> list[Program]:
    try:
        return list(PROGRAMS.values()) if host is None else [PROGRAMS[_HOSTS(host)]]
    except InputError as error:
        raise error.within("--host") from None


def _present(host: str | None) -> list[Program]:
    wanted = _named(host)
    if found := [program for program in wanted if program.host.available()]:
        return found
    names = [program.name for program in wanted]
    raise InputError(
        f"No se encontró {' ni '.join(names)} en este equipo. {_NEEDED.es}",
        f"This computer has no {' and no '.join(names)}. {_NEEDED.en}",
    )


def _for_each(given: Given, programs: list[Program], work: Callable[[Any], Text]) -> None:
    """One program's failure does not keep the work from the other."""
    failures = []
    for program in programs:
        try:
            given.results[program.name] = done = work(program.host)
            print(f"{program.name}: {done}")
        except InputError as error:
            failures.append(error.within(program.name).text)
    if failures:
        raise InputError("\n".join(text.es for text in failures), "\n".join(text.en for text in failures))


@command("", "host")
def install(given: Given) -> None:
    def work(host: Any) -> Text:
        path = host.install()
        return wording("cli.installed", path=path)

    _for_each(given, _present(given["host"]), work)


@command("", "host")
def uninstall(given: Given) -> None:
    def work(host: Any) -> Text:
        return Text("se quitó.", "removed.") if host.uninstall() else Text("no estaba instalado.", "not installed.")

    _for_each(given, _named(given["host"]), work)


@command("", "host")
def doctor(given: Given) -> int:
    sound = True
    for program in _present(given["host"]):
        print(program.name, flush=True)
        for finding in program.host.diagnose():
            verdict = Text("bien ", "ok   ") if finding.ok else Text("FALLA", "FAULT")
            print(f"  {verdict}  {finding.text}")
            sound &= finding.ok
            given.results.setdefault(program.name, []).append({"ok": finding.ok, "text": finding.text})
    return 0 if sound else 1


@command("", f"{OUT} host")
def addin(given: Given) -> None:
    def work(host: Any) -> Text:
        return Text("", "") + str(host.build(given["out"], given["overwrite"]))

    _for_each(given, _named(given["host"]), work)
    print(wording("cli.built_for_this_python"))
