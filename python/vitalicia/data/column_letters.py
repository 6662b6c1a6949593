"""The letters of a spreadsheet's columns, which are counted from zero here."""

import re
from collections.abc import Sequence

from vitalicia.messages.words import fold


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def column_named(headers: Sequence[object], wanted: str) -> int | None:
    """The column that a user means by a header, in any case and spacing, or else by a letter."""
    names = ["" if header is None else fold(str(header)).removesuffix(".0") for header in headers]
    if (name := fold(wanted)) and name in names:
        return names.index(name)
    return column_number(name) if re.fullmatch("[a-z]{1,3}", name) and column_number(name) < len(names) else None
