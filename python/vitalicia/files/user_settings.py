"""The user's own folder, and the language chosen with the Language button."""

from __future__ import annotations

import os
from pathlib import Path

from vitalicia.files import writing
from vitalicia.messages import LANGUAGES, Language, system_language


def user_folder() -> Path:
    """Where we keep what belongs to this user. `VITALICIA_HOME` moves it."""
    if moved := os.environ.get("VITALICIA_HOME"):
        return Path(moved)
    from platformdirs import user_data_path

    return user_data_path("Vitalicia", appauthor=False)


def saved_language() -> Language:
    """The language of the add-ins: the one last chosen, else the system's."""
    try:
        saved = (user_folder() / "language.txt").read_text(encoding="ascii").strip()
    except (OSError, ValueError):
        saved = ""
    return next((language for language in LANGUAGES if language == saved), system_language())


def save_language(language: Language) -> None:
    with writing(user_folder() / "language.txt", overwrite=True) as scratch:
        scratch.write_text(language, encoding="ascii")
