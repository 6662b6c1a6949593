"""The command line. Every module here is imported, and declares its commands with `@command`."""

from __future__ import annotations

import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from vitalicia.messages import LANGUAGES, InputError, Language, use_language
from vitalicia.messages.failures import describe_failure


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit 0 on success, 2 on bad input, 1 on anything else; never with a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output on Windows would otherwise be in a code page that lacks our characters.
            stream.reconfigure(encoding="utf-8", errors="replace")
    language = None
    try:
        language, rest = _take_language(list(sys.argv[1:] if arguments is None else arguments))
        with use_language(language):
            status = _run(rest)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except Exception as error:
        with use_language(language):
            print(f"Error: {describe_failure(error)}", file=sys.stderr)
        status = 2 if isinstance(error, InputError) else 1
    sys.exit(status)


def _run(arguments: list[str]) -> int:
    from vitalicia.cli.app import run

    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return run(arguments)


def _take_language(arguments: list[str]) -> tuple[Language | None, list[str]]:
    """`--lang` may stand anywhere, and is needed before the help texts are chosen."""
    for at, word in enumerate(arguments):
        if word == "--lang" or word.startswith("--lang="):
            taken = 2 if word == "--lang" else 1
            value = "".join(arguments[at : at + taken]).removeprefix("--lang").removeprefix("=").lower()
            for language in LANGUAGES:
                if value == language:
                    return language, arguments[:at] + arguments[at + taken :]
            raise InputError("--lang admite es o en.", "--lang takes es or en.")
    return None, arguments
