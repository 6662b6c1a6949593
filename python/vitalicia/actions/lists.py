"""The questions that a button asks about a list of one person a row."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from vitalicia.actions.host import Cancelled, Host
from vitalicia.data.records.form import ListForm, stated_roles
from vitalicia.messages import Ambiguity, InputError, Text, announce, collect_notes, wording
from vitalicia.valuation.policy_file import PolicyFile, read_policy_file
from vitalicia.workbooks.sheet import Ref

_ANSWERS = {
    "year": Text("De un año", "Of a year"),
    "month": Text("De un mes", "Of a month"),
    "dmy": Text("Día, mes, año", "Day, month, year"),
    "mdy": Text("Mes, día, año", "Month, day, year"),
}


def list_from_file(host: Host, path: Path, form: ListForm) -> PolicyFile:
    found, _ = _settled(host, lambda **told: read_policy_file(path, form=form, **told))
    announce(found.notes)
    return found


def list_at(cells: Ref, form: ListForm) -> PolicyFile:
    columns = [(header, np.array(rest, dtype=object)) for header, *rest in zip(*cells.values(), strict=True)]
    return PolicyFile(columns, cells.row + 2, None, form)


def answered_copy(host: Host, cells: Ref, form: ListForm) -> list[list[Any]] | None:
    """The rows with the user's answers written in, for a new sheet; None if the user's own need no question."""
    found, asked = _settled(host, list_at(cells, form).told)
    if asked:
        announce([wording("records.copied", sheet=cells.sheet.name)])
    return found.rows() if asked else None


def _settled(host: Host, attempt: Callable[..., PolicyFile]) -> tuple[PolicyFile, bool]:
    """As `asking`, but the answers about columns add up."""
    told: dict[str, Any] = {}
    while True:
        try:
            found = attempt(**told)
            found.check()
            return found, bool(told)
        except Ambiguity as doubt:
            if not doubt.choices or (doubt.option != "map" and doubt.option in told):
                raise
            answer = str(doubt.choices[host.choose(str(doubt), [str(_ANSWERS.get(str(c), c)) for c in doubt.choices])])
            told[doubt.option] = told.get("map", {}) | stated_roles([answer]) if doubt.option == "map" else answer


def confirm(host: Host, check: Callable[[], object]) -> None:
    """Ask before going on without many of the rows. Any other fault is left for the sheet's formulas to name."""
    with collect_notes(), suppress(InputError):
        try:
            check()
        except Ambiguity as doubt:
            answers = Text("Detenerse", "Stop"), Text("Seguir sin esas filas", "Go on without those rows")
            if doubt.option == "insist" and host.choose(str(doubt), list(map(str, answers))) == 0:
                raise Cancelled from None
