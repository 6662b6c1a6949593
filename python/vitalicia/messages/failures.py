"""Turning any exception into one message for a user who never sees a traceback."""

from __future__ import annotations

import traceback

from vitalicia.files.user_settings import user_folder
from vitalicia.messages import InputError, Text


def describe_failure(error: BaseException) -> Text:
    """Bad input speaks for itself. Anything else is our fault, and its traceback is kept for a bug report."""
    if isinstance(error, InputError):
        return error.text
    what = f"{type(error).__name__}: {error}"[:300]
    message = Text(f"Vitalicia falló de forma inesperada ({what}).", f"Vitalicia failed unexpectedly ({what}).")
    log = user_folder() / "last-failure.txt"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    except OSError:
        return message
    return message + Text(f" Al reportarlo, adjunte {log}.", f" When you report it, attach {log}.")
