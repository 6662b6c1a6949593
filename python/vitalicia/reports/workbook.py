"""The note as a workbook: a sheet a section, with figures as numbers at full precision and native charts."""

from __future__ import annotations

import io
import math
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

from vitalicia.reports import blocks
from vitalicia.reports.blocks import Block, Chapter, Column, Note, plain_math, say
from vitalicia.reports.layout import PageLook
from vitalicia.results.panels import Curve, Panel
from vitalicia.workbooks import style
from vitalicia.workbooks.page import TEXT_COLUMNS, Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, COLUMN_WIDTH, Chart, Ref, Series
from vitalicia.workbooks.xlsx import add_sheets

_TONES = {"good": style.TEAL, "caution": "#A87400", "poor": style.RUST, "unknown": style.GREY}
_PAPERS = {"letter": 1, "legal": 5, "a4": 9}
_LOGO_PIXELS = 44


def write_note_workbook(path: Path, note: Note, look: PageLook, logo: bytes | None) -> None:
    import xlsxwriter

    plotted = Page(say("Datos de las gráficas", "Chart data"), say("Datos de las gráficas", "Chart data"))
    pages = [_page(chapter, note, plotted) for chapter in note.chapters]
    sheets = [page.sheet for page in (*pages, plotted)]
    colors = {style.NAVY: look.color, style.TEAL: look.accent}
    for sheet in sheets:
        sheet.styles[:] = [
            (cells, replace(one, color=colors.get(one.color, one.color), fill=colors.get(one.fill or "", one.fill)))
            for cells, one in sheet.styles
        ]
    with path.open("wb") as stream:
        book = xlsxwriter.Workbook(stream, {"in_memory": True})
        book.set_properties({"title": note.title})
        add_sheets(book, sheets)
        for drawn in book.worksheets():
            drawn.set_portrait()
            drawn.set_paper(_PAPERS[look.paper])
            drawn.set_footer("&L" + note.footer[:100].replace("&", "&&") + "&R&P / &N")
        if logo:
            _add_logo(book.worksheets()[0], logo)
        book.close()


def _add_logo(sheet: Any, logo: bytes) -> None:
    from PIL import Image

    width, height = Image.open(io.BytesIO(logo)).size
    scale = min(_LOGO_PIXELS / height, 2 * COLUMN_PIXELS / width)
    placing = {"image_data": io.BytesIO(logo), "x_scale": scale, "y_scale": scale, "y_offset": 4}
    sheet.insert_image(0, TEXT_COLUMNS - 2, "logo.png", placing)


def _page(chapter: Chapter, note: Note, plotted: Page) -> Page:
    if chapter.label:
        page = Page(f"{chapter.label} {chapter.title}", f"{chapter.label}. {chapter.title}", note.header)
    else:
        page = Page(chapter.title, note.title, " · ".join(filter(None, (note.kind, note.byline))))
    page.row += 1
    for block in chapter.blocks:
        _add(page, block, plotted)
    return page


def _add(page: Page, block: Block, plotted: Page) -> None:
    if isinstance(block, blocks.Heading):
        page.heading(block.text)
    elif isinstance(block, blocks.Paragraph):
        page.paragraph(block.text)
    elif isinstance(block, blocks.Prose):
        page.paragraph("".join(plain_math(run) if at % 2 else run for at, run in enumerate(block.text.split("$"))))
    elif isinstance(block, blocks.Equation):
        page.sheet.put(page.row, 1, block.plain, replace(style.PLAIN, italic=True, color=style.NAVY))
        page.row += 1
    elif isinstance(block, blocks.Bullets):
        for item in block.items:
            page.paragraph("• " + item)
    elif isinstance(block, blocks.Signing):
        for label, value in block.fields:
            page.sheet.put(page.row, 0, label, style.PLAIN)
            _span(page, 2, 6, value or None, replace(style.BODY_TEXT, underline=style.GREY))
            page.sheet.heights[page.row] = 32
            page.row += 1
    else:
        page.row += 1
        if block.caption:
            page.paragraph(block.caption)
            page.sheet.styles.append((page.sheet.merged[-1], replace(style.PARAGRAPH, bold=True, color=style.NAVY)))
        if isinstance(block, blocks.Table):
            _table(page, block)
        else:
            width = TEXT_COLUMNS // len(block.panels) * COLUMN_PIXELS - 10
            page.charts(*(_chart(panel, plotted, width) for panel in block.panels))
        page.row += 1


def _span(page: Page, first: int, width: int, value: Any, look: style.Style) -> None:
    cells = replace(page.sheet.put(page.row, first, value), width=width)
    page.sheet.styles.append((cells, look))
    page.sheet.merged += [cells] if width > 1 else []


def _widths(columns: list[Column]) -> list[int]:
    """Sheet columns for each of a table's: text runs over several, and what is left goes to the wide ones."""
    longest = [max(map(len, column.printed())) for column in columns]
    widths = [
        1 if column.wide else math.ceil((length + 1) / COLUMN_WIDTH) if column.is_text else 1 + (length > 13)
        for column, length in zip(columns, longest, strict=True)
    ]
    wide = [at for at, column in enumerate(columns) if column.wide]
    for turn in range(max(TEXT_COLUMNS - sum(widths), len(wide)) if wide else 0):
        widths[wide[turn % len(wide)]] += 1
    return widths


def _table(page: Page, table: blocks.Table) -> None:
    columns = list(table.columns)
    widths = _widths(columns)
    for row in range(-1, len(columns[0].cells)):
        lines, first = 1, 0
        for column, width in zip(columns, widths, strict=True):
            value = f"{plain_math(column.symbol)} {column.title}".strip() if row < 0 else column.cells[row]
            value = blocks.shown(value) if isinstance(value, bool) else value
            look = style.HEADER if row < 0 else _look(column, row)
            look = replace(look, align="center" if column.tones else "left") if column.is_text else look
            _span(page, first, width, value, look)
            if isinstance(value, str):
                lines = max(
                    lines, sum(len(textwrap.wrap(line, int(width * COLUMN_WIDTH))) for line in value.split("\n"))
                )
            first += width
        if lines > 1:
            page.sheet.heights[page.row] = 15 * lines + 1
        page.row += 1


def _look(column: Column, row: int) -> style.Style:
    places, look = column.places_in(row), replace(style.BODY, wrap=column.is_text)
    if column.tones and column.tones[row]:
        look = replace(look, bold=True, color=_TONES[column.tones[row]])
    if places is None:
        printed = blocks.shown(column.cells[row])
        if column.is_text or "e" in printed:
            return look
        places = len(printed.partition(".")[2])
    return look.showing(("#,##0." + "0" * places).rstrip(".") + "%" * column.percent)


def _chart(panel: Panel, plotted: Page, width: int) -> Chart:
    plotted.heading(" · ".join(filter(None, (panel.title, panel.y_title))))
    series: list[Series] = []
    placed: Ref | None = None
    for curve in panel.curves:
        placed = plotted.table(_points(curve, panel), beside=placed)
        for column in range(1, placed.width) if placed.height > 1 else ():
            mark = "dashed" if curve.mark == "band" else curve.mark
            series.append(
                Series(placed[0, column].values()[0][0], placed[1:, 0], placed[1:, column], mark, curve.color)
            )
    xs, ys = ([value for one in series for (value,) in getattr(one, axis).values()] for axis in "xy")
    # Calc would start each axis at zero.
    x_range = 10 * math.floor(min(xs, default=0) / 10), 10 * math.ceil(max(xs, default=1) / 10)
    y_range = (math.floor(min(ys)) - 1, math.ceil(max(ys)) + 1) if ys and min(ys) > 5 and not panel.log_y else None
    title, axes = panel.title or panel.y_title, (panel.x_title, panel.y_title)
    return Chart(title, tuple(series), "xy", *axes, panel.log_y, x_range=x_range, y_range=y_range, width=width)


def _points(curve: Curve, panel: Panel) -> list[list[Any]]:
    columns = [curve.y, curve.upper] if curve.mark == "band" else [curve.y]
    rows = [[float(value) for value in row] for row in zip(curve.x, *columns, strict=True)]
    kept = [row for row in rows if all(map(math.isfinite, row)) and not (panel.log_y and min(row[1:]) <= 0)]
    names = [f"{curve.name} (−)", f"{curve.name} (+)"] if curve.mark == "band" else [curve.name or panel.y_title]
    return [[panel.x_title, *names], *kept]
