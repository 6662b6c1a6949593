"""All that an action may ask of a spreadsheet program."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from vitalicia.messages import Language
from vitalicia.workbooks.sheet import Sheet, give_free_names


@dataclass(frozen=True)
class Selection:
    """The selected rectangle on the active sheet, counted from zero. It may be whole columns."""

    sheet: str
    row: int = 0
    column: int = 0
    height: int = 1
    width: int = 1


@dataclass(frozen=True)
class FormulaCell:
    """A formula as the host spells it in English, the error that its cell shows, and what our functions say in it."""

    sheet: str
    row: int
    column: int
    formula: str
    error: str | None = None
    messages: tuple[str, ...] = ()


class Cancelled(Exception):
    """The user closed a dialog, or pressed Esc during long work. The action stops and says nothing."""


class Host(Protocol):
    """Text arrives in the user's language. A dialog that the user closes raises `Cancelled`."""

    def sheet_names(self) -> list[str]:
        """The sheets of the active workbook, in order; empty if none is open."""

    def defined_names(self) -> list[str]:
        """The names that the active workbook defines; empty if none is open."""

    def selection(self) -> Selection | None:
        """None if no workbook is open, or what is selected is not cells."""

    def read(self, sheet: str, most_rows: int | None = None) -> list[list[Any]]:
        """A sheet from A1 to its last used cell: None for blanks, `CellError` for errors, dates as numbers."""

    def draw(self, sheets: Sequence[Sheet]) -> None:
        """Add new sheets, whose names are free, and show the first. If this fails, none of them stays."""

    def pick_files(self, title: str) -> list[Path]:
        """Ask for one or more files to open."""

    def pick_destination(self, title: str, suggested_name: str) -> Path:
        """Ask where to save a file. If it exists, the user has agreed to replace it."""

    def choose(self, question: str, choices: Sequence[str]) -> int:
        """Ask for one of `choices`; returns its index."""

    def ask(self, title: str, fields: Sequence[tuple[str, str]]) -> list[str]:
        """Ask for a line of text for each (label, starting value). Answers are stripped, and may be empty."""

    def tell(self, message: str, failed: bool = False) -> None:
        """Show one message."""

    def progress(self, fraction: float, message: str) -> None:
        """Show how far long work has come, or raise `Cancelled` if the user has asked to stop. So does `draw`."""

    def open_workbook(self, path: Path) -> None:
        """Open an .xlsx file beside the active workbook."""

    def save_values(self, path: Path) -> None:
        """Write an .xlsx copy of the active workbook with formulas replaced by values, leaving the original alone."""

    def explain_active_cell(self) -> list[str]:
        """The error or the warnings that our functions give in the active cell; empty if there are none."""

    def formula_cells(self) -> list[FormulaCell]:
        """The workbook's formulas, with ours calculated afresh. An array counts once, at its first cell."""

    def show_language(self, language: Language) -> None:
        """Relabel the buttons, as far as the host can without a restart."""


def publish(host: Host, sheets: Sequence[Sheet]) -> None:
    """Add described sheets to the user's workbook, under names that it does not use yet."""
    give_free_names(sheets, host.sheet_names())
    host.draw(sheets)
