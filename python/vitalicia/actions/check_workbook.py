"""The Check workbook button: every formula of ours with an error or a warning, and a link to its cell."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from vitalicia.actions.declare import REPORT, button
from vitalicia.actions.host import FormulaCell, Host, publish
from vitalicia.actions.misspellings import Speller, functions_in
from vitalicia.formulas import FORMULAS
from vitalicia.messages import InputError, Text, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref, Sheet

TITLE = Text("Revisar libro", "Check workbook")
# A formula filled down further than this takes one row of the list.
_LONG_RUN, _MOST_ROWS = 20, 5000
_HEADERS = (Text("Tipo", "Kind"), Text("Celda", "Cell"), Text("Función", "Function"), Text("Mensaje", "Message"))
_MESSAGE_WIDTH = 95


@dataclass(frozen=True)
class Finding:
    """`count` formulas, from `cell` downwards, that say the same."""

    cell: FormulaCell
    failed: bool
    functions: str
    message: str
    count: int = 1


@button(
    REPORT,
    10,
    "check",
    TITLE,
    Text(
        "Lista las fórmulas de Vitalicia que tienen un error o un aviso, con un enlace a cada celda.",
        "Lists the Vitalicia formulas that have an error or a warning, with a link to each cell.",
    ),
)
def check_workbook(host: Host) -> None:
    if not host.sheet_names():
        raise InputError("Abra primero el libro que quiere revisar.", "First open the workbook to be checked.")
    speller, findings, checked = Speller(host.defined_names()), [], 0
    for cell in host.formula_cells():
        called = functions_in(cell.formula)
        ours = [name for name in called if name in FORMULAS]
        # Excel hands an unknown name to our function as an error value, which the function then reports.
        unknown_name = cell.error == "#NAME?" or any("#NAME?" in message for message in cell.messages)
        faults = speller.faults(cell.formula, unknown_name) if ours or unknown_name or "_" in cell.formula else []
        checked += bool(ours or faults)
        said = [str(fault) for fault in faults] or list(cell.messages)
        if ours and cell.error and not said:
            said = [str(wording("checking.shows_error", error=cell.error))]
        if said:
            named = ", ".join((ours or [name for name in called if "_" in name] or called)[:2])
            findings.append(Finding(cell, bool(cell.error or faults), named, "\n".join(said)))
    if findings:
        publish(host, [findings_sheet(findings, checked)])
    else:
        host.tell(str(wording("checking.all_well", count=checked) if checked else wording("checking.no_formulas")))


def findings_sheet(findings: Sequence[Finding], checked: int) -> Sheet:
    """Errors come first. Within a sheet, cells that say the same stand together and the message stands once."""
    errors = sum(finding.failed for finding in findings)
    summary = wording("checking.summary", checked=checked, errors=errors, warnings=len(findings) - errors)
    page = Page(Text("Revisión", "Check"), Text("Revisión del libro", "Workbook check"), summary)
    sheet = page.sheet
    sheet.put(2, 0, wording("checking.how"), style.HINT)
    sheet.put(4, 0, [list(_HEADERS)], replace(style.HEADER, align="left"))
    rows, listed, earlier = [], list(_in_runs(findings)), None
    for row, finding in enumerate(listed[:_MOST_ROWS], 5):
        cell = finding.cell
        target = Ref(Sheet(cell.sheet), cell.row, cell.column, finding.count)
        group = finding.failed, cell.sheet, finding.message
        message = str(Text("Igual que arriba.", "As above.")) if group == earlier else finding.message[:2000]
        kind = Text("Error", "Error") if finding.failed else Text("Aviso", "Warning")
        rows.append([kind, f"{cell.sheet}!{target.address().replace('$', '')}", finding.functions, message])
        sheet.links.append((Ref(sheet, row, 1), target))
        lines = sum(len(textwrap.wrap(line, _MESSAGE_WIDTH - 12)) for line in message.splitlines())
        if lines > 1:
            sheet.heights[row] = min(15 * lines + 3, 409)
        earlier = group
    body = sheet.put(5, 0, rows, style.BODY_TEXT)
    failed = sum(finding.failed for finding in listed[:_MOST_ROWS])
    if failed:
        sheet.styles.append((body[:failed, 0], replace(style.BODY_TEXT, bold=True, color=style.RUST)))
    sheet.styles.append((body[:, 3], replace(style.BODY_TEXT, wrap=True)))
    sheet.widths |= {column: max(12, *(1.3 * len(str(row[column])) + 2 for row in rows)) for column in range(3)}
    sheet.widths[3] = _MESSAGE_WIDTH
    if len(listed) > _MOST_ROWS:
        left = sum(finding.count for finding in listed[_MOST_ROWS:])
        sheet.put(3, 0, wording("checking.left_out", count=left), style.HINT)
    return sheet


def _in_runs(findings: Sequence[Finding]) -> Iterator[Finding]:
    groups: dict[tuple[bool, str, str], list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: not finding.failed):
        groups.setdefault((finding.failed, finding.cell.sheet, finding.message), []).append(finding)
    for group in groups.values():
        placed = enumerate(sorted(group, key=lambda finding: (finding.cell.column, finding.cell.row)))
        for _, pairs in groupby(placed, lambda pair: (pair[1].cell.column, pair[1].cell.row - pair[0])):
            run = [finding for _, finding in pairs]
            yield from [replace(run[0], count=len(run))] if len(run) > _LONG_RUN else run
