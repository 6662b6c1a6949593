"""Native Excel charts, as `workbooks.xlsx` has them."""

from __future__ import annotations

from typing import Any

from vitalicia.hosts.excel.library import if_possible
from vitalicia.hosts.excel.looks import Formats, cells_of, color_number
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import Chart, Dialect, Ref, Series

_KINDS = {"xy": "xy_scatter", "columns": "column_clustered", "bars": "bar_clustered", "pyramid": "bar_clustered"}
_POINTS_A_PIXEL = 0.75
_CATEGORY_AXIS, _VALUE_AXIS = 1, 2
_LOGARITHMIC, _AT_MINIMUM, _LABELS_LOW, _SOLID, _DASHED = -4133, 4, -4134, 1, 4


def draw_chart(book: Any, page: Any, at: Ref, chart: Chart, formats: Formats) -> None:
    size = {"width": chart.width * _POINTS_A_PIXEL, "height": chart.height * _POINTS_A_PIXEL}
    drawn = page.charts.add(anchor=cells_of(page, at), chart_type=_KINDS[chart.kind], style=None, **size)
    frame, plot = drawn.api
    # A new chart may help itself to the data around the active cell.
    for _ in range(plot.SeriesCollection().Count):
        plot.SeriesCollection(1).Delete()
    for series in chart.series:
        added = plot.SeriesCollection().NewSeries()
        added.Values = cells_of(book.sheets[series.y.sheet.name], series.y).api
        added.XValues = cells_of(book.sheets[series.x.sheet.name], series.x).api
        # As a quoted constant, so that a name is never taken for a reference.
        quoted = '"' + str(series.name)[:120].replace('"', '""') + '"'
        added.Name = "=" + (Dialect().reference(series.label) if series.label else quoted)
    for count, series in enumerate(chart.series):
        color = series.color or style.SERIES_COLORS[count % len(style.SERIES_COLORS)]
        _mark(drawn.series[count], series, color, chart.kind == "xy")
    if chart.kind != "xy":
        bars = plot.ChartGroups(1)
        bars.GapWidth, bars.Overlap = 30, 100 if chart.kind == "pyramid" else 0
    drawn.title = _literal(chart.title) or None
    if len(chart.series) > 1:
        drawn.legend.position = "bottom"
    else:
        drawn.legend.visible = False
    _axes(plot, chart, formats)
    with if_possible():
        frame.ShapeRange.AlternativeText = str(chart.title)
    with if_possible():
        plot.ChartArea.Border.Color = color_number(style.RULE)
        if str(chart.title):
            _font(plot.ChartTitle.Font, 12, style.NAVY, bold=True)


def _mark(drawn: Any, series: Series, color: str, numeric_x: bool) -> None:
    if not numeric_x:
        drawn.fill_color = color
        drawn.api.InvertIfNegative = False
    elif series.mark == "points":
        drawn.set(marker_style="circle", marker_size=4, marker_foreground_color=color, marker_background_color=color)
    else:
        drawn.set(chart_type="xy_scatter_lines_no_markers", line_color=color)
        line = drawn.api.Format.Line
        line.Weight, line.DashStyle = (1, _DASHED) if series.mark == "dashed" else (2, _SOLID)


def _axes(plot: Any, chart: Chart, formats: Formats) -> None:
    across, along = plot.Axes(_CATEGORY_AXIS), plot.Axes(_VALUE_AXIS)
    if chart.log_y:
        along.ScaleType, along.Crosses = _LOGARITHMIC, _AT_MINIMUM
    if chart.kind == "bars":
        across.ReversePlotOrder, across.TickLabelSpacing = True, 1
    x_range = chart.x_range if chart.kind == "xy" else None
    for axis, title, limits, number_format in (
        (across, chart.x_title, x_range, "General"),
        (along, chart.y_title, chart.y_range, chart.y_format),
    ):
        if limits:
            axis.MinimumScale, axis.MaximumScale = map(float, limits)
        axis.HasMajorGridlines = axis is along
        axis.TickLabelPosition = _LABELS_LOW
        axis.HasTitle = bool(str(title))
        if str(title):
            axis.AxisTitle.Text = _literal(title)
        with if_possible():
            axis.TickLabels.NumberFormatLocal = formats[number_format]
        with if_possible():
            axis.Border.Color = color_number(style.GREY)
            _font(axis.TickLabels.Font, 9, style.GREY)
            if str(title):
                _font(axis.AxisTitle.Font, 9, style.GREY)
    with if_possible():
        along.MajorGridlines.Border.Color = color_number(style.RULE)


def _font(font: Any, size: int, color: str, bold: bool = False) -> None:
    font.Size, font.Color, font.Bold = size, color_number(color), bold


def _literal(text: object) -> str:
    """A title that starts with `=` would be a link to a cell."""
    shown = str(text)[:254]
    return " " + shown if shown.startswith("=") else shown
