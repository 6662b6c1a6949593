"""The Import data button: files as downloaded become one tidy sheet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from vitalicia.actions.declare import DATA, button
from vitalicia.actions.host import Host, publish
from vitalicia.actions.import_preview import Preview, role_name
from vitalicia.data.catalogue import ADDITIVE
from vitalicia.data.counts import COLUMNS, Counts
from vitalicia.data.extract import quantity_name
from vitalicia.data.merging import combine
from vitalicia.formulas.display import REPAIR, note_lines
from vitalicia.messages import Text, current_language, listing, wording
from vitalicia.results import period
from vitalicia.workbooks import style
from vitalicia.workbooks.headings import worded
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref, Sheet

if TYPE_CHECKING:
    from vitalicia.data.reading.preview import SurveyedColumn

# Beyond this a sheet is slow to write and to work from, so the user is offered a part.
COMFORTABLE_ROWS = 100_000


@button(
    DATA,
    10,
    "import",
    Text("Importar datos", "Import data"),
    Text(
        "Lee archivos de INEGI, CONAPO, HMD o propios, tal como se descargaron. Elija a la vez las defunciones y la "
        "población.",
        "Reads INEGI, CONAPO, HMD or your own files as they were downloaded. Pick the deaths and the population "
        "together.",
    ),
)
def import_data(host: Host) -> None:
    paths = host.pick_files(str(Text("Elija las defunciones y la población", "Pick the deaths and the population")))
    parts, roles = [], []
    earlier = {str(row[0]) for name in host.sheet_names() for row in host.read(name, 2)[1:] if row}
    for done, path in enumerate(paths):
        host.progress(done / (len(paths) + 1), str(Text("Leyendo ", "Reading ") + path.name))
        counts, columns = Preview(host, path).agreed(always=any(path.name in names.split(", ") for names in earlier))
        parts.append(counts)
        roles += [_understood(path, columns)] * bool(columns)
    counts = _manageable(host, combine(parts))
    host.progress(len(paths) / (len(paths) + 1), str(Text("Escribiendo la hoja", "Writing the sheet")))
    publish(host, [imported_sheet(counts, paths, roles)])


def _understood(path: Path, columns: Sequence[SurveyedColumn]) -> Text:
    letters = defaultdict(list)
    for column in (column for column in columns if column.role not in ("", "ignore")):
        letters[column.role].append(column.letter)
    said = Text("", "")
    for role, own in letters.items():
        said += f"; {', '.join(own) if len(own) < 4 else f'{own[0]}…{own[-1]}'} = " + role_name(role)
    return Text(f"Columnas de {path.name}: {said.es[2:]}.", f"Columns of {path.name}: {said.en[2:]}.")


def _manageable(host: Host, counts: Counts) -> Counts:
    frame = counts.frame
    if len(frame) <= COMFORTABLE_ROWS or frame["region"].nunique() < 2 or frame["year"].nunique() < 2:
        return counts
    question = Text(f"Son {len(frame):,} filas. ¿Qué parte importar?", f"These are {len(frame):,} rows. Which part?")
    parts = (
        Text("Un año, todas las regiones", "One year, all regions"),
        Text("Una región, todos los años", "One region, all years"),
        Text("Todo (lento)", "Everything (slow)"),
    )
    part = host.choose(str(question), [str(one) for one in parts])
    if part == 2:
        return counts
    column = "region" if part else "year"
    choices = list(frame[column].unique()) if part else sorted(frame[column].dropna().astype(int).unique())[::-1]
    chosen = choices[host.choose(str(parts[part]), [str(choice) for choice in choices])]
    return replace(counts, frame=frame[frame[column] == chosen])


def imported_sheet(counts: Counts, paths: Sequence[Path], roles: Sequence[Text] = ()) -> Sheet:
    """The rows, each region's together, and beside them what was understood and repaired."""
    regions = [region for region in counts.frame["region"].unique() if region]
    name = Text("Datos", "Data") + (f" {regions[0]}" if len(regions) == 1 else "")
    page = Page(name, Text("Datos importados", "Imported data"), listing(path.name for path in paths))
    page.row += 1
    order = counts.frame["region"].factorize()[0].argsort(kind="stable")
    table = rows_table(page, Counts(counts.frame.iloc[order]))
    summary = page.table(_summary(counts), {Text("Suma", "Sum"): style.WHOLE}, beside=table)
    following = Text("Siguiente paso: el botón «Tabla de vida».", "Next step: the “Life table” button.")
    lines = [wording("sheets.blank_age_and_width"), following, *roles, *[wording("reading.import_again")] * bool(roles)]
    listed = [*note_lines(lines), *note_lines(counts.notes, REPAIR)]
    page.sheet.put(summary.row + summary.height + 1, len(COLUMNS) + 1, [[line] for line in listed], style.WARNING)
    return page.done()


def rows_table(page: Page, counts: Counts, header: bool = True) -> Ref:
    """The rows in the user's words, which `tidy_counts` reads back."""
    rows, whole = worded(counts.rows(), current_language()), (counts.frame["value"] % 1 == 0).all()
    table = page.table(rows[not header :], {"value": style.WHOLE} if whole else {}, header=header, keys=COLUMNS)
    page.sheet.styles.append((table[header:, 0], style.BODY_TEXT))
    page.sheet.styles += [(table[0, 0], replace(style.HEADER, align="left"))] * header
    return table


def _summary(counts: Counts) -> list[list[object]]:
    rows: list[list[object]] = [
        [Text("Dato", "Quantity"), Text("Cuántas regiones", "Regions"), Text("Años", "Years"), Text("Suma", "Sum")]
    ]
    for quantity, part in counts.frame.groupby("quantity", sort=False):
        by_year = 1 < part["year"].nunique() <= 4
        for piece in [group for _, group in part.groupby("year", dropna=False)] if by_year else [part]:
            span = period(sorted(set(piece["year"].dropna().astype(int))))
            total = float(piece["value"].sum()) if quantity in ADDITIVE else None
            rows.append([quantity_name(str(quantity)), piece["region"].nunique(), span, total])
    return rows
