"""Drop-down lists and bounds on input cells, spelled so that no regional setting changes them."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from vitalicia.hosts.excel.library import macro
from vitalicia.hosts.excel.looks import cells_of
from vitalicia.hosts.excel.values import as_typed
from vitalicia.hosts.input_cells import LONGEST_PROMPT, advice
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import Ref, Sheet

_ANY_VALUE, _DECIMAL, _STOP, _BETWEEN = 0, 2, 1, 1
_LONGEST_LIST = 255
# What could be cut in two, or read as a formula, a decimal or a date, if it were typed into the list.
_UNSAFE = re.compile(r"[,;]|^[=+\-@'\s]|^\d.*\D")


def validate(app: Any, page: Any, sheet: Sheet) -> None:
    free_column = sheet.extent().width + 1 if sheet.validations else 0
    for ref, rule in sheet.validations:
        cells = cells_of(page, ref)
        if rule.choices:
            source = ",".join(rule.choices)
            if len(source) > _LONGEST_LIST or any(map(_UNSAFE.search, rule.choices)):
                # White text in the title row, where no result can spill. A hiding format would blank the list too.
                shelf = Ref(sheet, 0, free_column, 1, len(rule.choices))
                cells_of(page, shelf).raw_value = [list(map(_choice, rule.choices))]
                cells_of(page, shelf).font.color = style.WHITE
                free_column += shelf.width
                source = "=" + shelf.address()
            if refusal := macro(app, "VitaliciaSetList", cells, source):
                raise ValueError(f"Excel refused the list {source}: {refusal}")
        elif rule.between:
            low, high = rule.between
            cells.api.Validation.Add(_DECIMAL, _STOP, _BETWEEN, _bound(low), _bound(high))
        else:
            continue
        cells.api.Validation.ErrorTitle = "Vitalicia"
        cells.api.Validation.ErrorMessage = advice(rule)
    ruled = {ref for ref, rule in sheet.validations if rule.choices or rule.between}
    for ref, prompt in dict(sheet.prompts).items():
        validation = cells_of(page, ref).api.Validation
        if ref not in ruled:
            validation.Add(_ANY_VALUE)
        validation.InputMessage = prompt[:LONGEST_PROMPT]


def _choice(text: str) -> Any:
    """A year is a number in the input cell, and would not match its own digits as text."""
    return float(text) if re.fullmatch(r"0|[1-9][0-9]{0,14}", text) else as_typed(text)


def _bound(number: float) -> str:
    """0.05 as `=5E-2`, which has no decimal separator to misread."""
    exact = Decimal(f"{min(max(number, -1e307), 1e307):.15g}")
    exponent = int(exact.as_tuple().exponent)
    return f"={int(exact.scaleb(-exponent))}" + (f"E{exponent:+}" if exponent else "")
