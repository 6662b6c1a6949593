"""The names in a formula's text that neither the spreadsheet nor the workbook knows, and what was probably meant."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from vitalicia.formulas import FORMULAS
from vitalicia.messages import Text, wording
from vitalicia.tables.standard import standard_tables

# Text, quoted sheets, table columns and error values are passed over, and so is a sheet's name before its `!`.
_WORD = re.compile(
    r""" "(?:[^"]|"")*" | '(?:[^']|'')*' | \w*\[[^\]]*\] | \#[\w/]+[!?]? | [\w.]+! | \d[\w.]*
    | (?P<word>[\w.$]+) (?P<called>\s*\()? """,
    re.VERBOSE,
)
# A cell, or a whole column; Calc writes the sheet before a point.
_ADDRESS = re.compile(r"(.*\.)?\$?[A-Z]{1,3}(\$?\d+)?|.*\$\d*|TRUE|FALSE|_xl.*")
_TRAPS = {"IFERROR", "IFNA", "ISERROR", "ISERR"}
_NEAR, _VERY_NEAR = 0.75, 0.85


def functions_in(formula: str) -> list[str]:
    """In capitals, less the add-in's name that Calc or Excel may write before them."""
    called = (found["word"] for found in _WORD.finditer(formula) if found["called"])
    return list(dict.fromkeys(word.rpartition(".")[2].upper() for word in called))


class Speller:
    def __init__(self, defined: Iterable[str]) -> None:
        own = (name.rpartition("!")[2] for name in defined)
        self._defined = {name.upper(): name for name in own}
        self._standard = {table.name.upper(): table.name for table in standard_tables()}
        self._nearest = lru_cache(maxsize=None)(self._nearest_name)

    def faults(self, formula: str, unknown_name: bool) -> list[Text]:
        """`unknown_name` is whether the cell shows #NAME?. Where IFERROR would hide that, only plain slips count."""
        called = functions_in(formula)
        strange = [name for name in called if name not in FORMULAS and name not in self._defined]
        if not unknown_name and not _TRAPS & set(called):
            return []
        faults = [
            wording("checking.no_such_function", name=name[:60], meant=meant)
            for name in strange
            if (meant := _nearest_function(name, unknown_name))
        ]
        ours = bool(faults) or any(name in FORMULAS for name in called)
        if {"LET", "LAMBDA"} & set(called):
            return faults
        words = (found["word"] for found in _WORD.finditer(formula) if found["word"] and not found["called"])
        for word in dict.fromkeys(words):
            if word.upper() in self._defined or _ADDRESS.fullmatch(word):
                continue
            if fault := self._nearest(word[:60], ours):
                faults.append(fault)
            elif ours and unknown_name:
                faults.append(wording("checking.no_such_name", name=word[:60]))
        return faults

    def _nearest_name(self, word: str, ours: bool) -> Text | None:
        for near in get_close_matches(word.upper(), self._defined, 1, _NEAR):
            return wording("checking.misspelt_name", name=word, meant=self._defined[near])
        for near in get_close_matches(word.upper(), self._standard, 1, _NEAR) if ours else ():
            return wording("checking.unquoted_table", name=word, meant=self._standard[near])
        return None


@lru_cache(maxsize=512)
def _nearest_function(name: str, surely_wrong: bool) -> str | None:
    """No function of the spreadsheet's own has an underscore, so only one with none has to be very near."""
    marked = "_" in name
    if not marked and not surely_wrong:
        return None
    return next(iter(get_close_matches(name, FORMULAS, 1, _NEAR if marked and surely_wrong else _VERY_NEAR)), None)
