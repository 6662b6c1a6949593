"""Drawing described sheets into an .xlsx file, which needs no add-in: our functions' results are stored as values."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vitalicia.files import writing
from vitalicia.workbooks import style
from vitalicia.workbooks.fitting import fit
from vitalicia.workbooks.sheet import COLUMN_WIDTH, Chart, Dialect, Ref, Series, Sheet, give_free_names


def write_workbook(path: Path, sheets: Sequence[Sheet], overwrite: bool = False) -> None:
    import xlsxwriter

    with writing(path, overwrite) as scratch, scratch.open("wb") as stream:
        book = xlsxwriter.Workbook(stream, {"in_memory": True})
        add_sheets(book, sheets)
        book.close()


def add_sheets(book: Any, sheets: Sequence[Sheet]) -> None:
    """Append sheets to an open XlsxWriter workbook."""
    give_free_names(sheets, book.sheetnames)
    formats: dict[style.Style, Any] = {}
    for sheet in sheets:
        fit(sheet)
        for _, look in sheet.styles:
            if look not in formats:
                formats[look] = book.add_format(format_properties(_as_value(look)))
        _draw(book, sheet, formats)


def _as_value(look: style.Style) -> style.Style:
    """Nothing here recalculates, so a parameter must not look as if changing it did."""
    return style.BODY.showing(look.number_format) if look.showing(None) == style.INPUT else look


def format_properties(look: style.Style) -> dict[str, Any]:
    properties = {
        "font_name": style.FONT,
        "font_size": look.size,
        "font_color": look.color,
        "bold": look.bold,
        "italic": look.italic,
        "bg_color": look.fill,
        "bottom": 1 if look.underline else None,
        "bottom_color": look.underline,
        "align": look.align,
        "valign": "vcenter",
        "text_wrap": look.wrap,
        "num_format": look.number_format,
    }
    return {key: value for key, value in properties.items() if value}


def _corners(ref: Ref) -> tuple[int, int, int, int]:
    return ref.row, ref.column, ref.row + ref.height - 1, ref.column + ref.width - 1


def _draw(book: Any, sheet: Sheet, formats: dict[style.Style, Any]) -> None:
    page = book.add_worksheet(sheet.name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_footer("&LVitalicia&C&A&R&P / &N")
    for column in range(sheet.extent().width):
        page.set_column(column, column, sheet.widths.get(column, COLUMN_WIDTH))
    for row, height in sheet.heights.items():
        page.set_row(row, height)
    looks = {}
    for ref, look in sheet.styles:
        columns, shared = range(ref.column, ref.column + ref.width), formats[look]
        looks.update({(row, column): shared for row in range(ref.row, ref.row + ref.height) for column in columns})
    for ref, look in sheet.styles:
        if ref.height == 1 and (look.fill or look.underline):
            page.write_row(ref.row, ref.column, [None] * ref.width, formats[look])
    for ref in sheet.merged:
        page.merge_range(*_corners(ref), "", looks.get((ref.row, ref.column)))
    for place, value in sheet.cells.items():
        if value is None and place in looks and not looks[place].bottom and not looks[place].bg_color:
            continue
        # write() would take text for a formula or a link.
        write = page.write_string if isinstance(value, str) else page.write
        write(*place, value, looks.get(place))
    for name, ref in sheet.names:
        book.define_name(name, "=" + Dialect().reference(ref))
    for ref in sheet.heat_maps:
        scale = {"min_color": "#5B8FD0", "mid_color": style.WHITE, "max_color": "#E0705A"}
        page.conditional_format(*_corners(ref), {"type": "3_color_scale", "mid_type": "num", "mid_value": 0, **scale})
    for ref, chart in sheet.charts:
        page.insert_chart(ref.row, ref.column, draw_chart(book, chart), {"description": str(chart.title)})


def draw_chart(book: Any, chart: Chart) -> Any:
    kinds = {"xy": "scatter", "columns": "column", "bars": "bar", "pyramid": "bar"}
    drawn = book.add_chart({"type": kinds[chart.kind]})
    for count, series in enumerate(chart.series):
        drawn.add_series(_series(chart, series, series.color or style.SERIES_COLORS[count % len(style.SERIES_COLORS)]))
    across = _axis(chart.x_title, chart.x_range) | {"label_position": "low", "num_format": "General"}
    along = _axis(chart.y_title, chart.y_range) | {"num_format": chart.y_format, "label_position": "low"}
    along |= {"major_gridlines": {"visible": True, "line": {"color": style.RULE}}}
    if chart.log_y:
        along |= {"log_base": 10, "crossing": "min"}
    if chart.kind == "bars":
        across |= {"reverse": True, "interval_unit": 1}
    lying = chart.kind in ("bars", "pyramid")
    drawn.set_x_axis(along if lying else across)
    drawn.set_y_axis(across if lying else along)
    drawn.set_title({"name": _literal(chart.title), "name_font": {"size": 12, "color": style.NAVY}})
    drawn.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": style.RULE}})
    drawn.set_size({"width": chart.width, "height": chart.height})
    return drawn


def _literal(text: object) -> str:
    """XlsxWriter reads a chart's text as a cell reference if it has that form; a full-width mark never does."""
    return str(text).replace("!", "！")


def _axis(title: object, limits: tuple[float, float] | None) -> dict[str, Any]:
    font = {"size": 9, "color": style.GREY, "bold": False}
    axis = {"name": _literal(title) or None, "name_font": font, "num_font": font, "line": {"color": style.GREY}}
    return axis | ({"min": limits[0], "max": limits[1]} if limits else {})


def _series(chart: Chart, series: Series, color: str) -> dict[str, Any]:
    spell = Dialect().reference
    drawn = {"name": _literal(series.name), "categories": "=" + spell(series.x), "values": "=" + spell(series.y)}
    if chart.kind != "xy":
        return drawn | {"fill": {"color": color}, "gap": 30, "overlap": 100 if chart.kind == "pyramid" else 0}
    if series.mark == "points":
        return drawn | {"marker": {"type": "circle", "size": 4, "fill": {"color": color}, "border": {"color": color}}}
    dashed = series.mark == "dashed"
    line = {"color": color, "width": 1 if dashed else 2, "dash_type": "dash" if dashed else "solid"}
    return drawn | {"line": line, "marker": {"type": "none"}}
