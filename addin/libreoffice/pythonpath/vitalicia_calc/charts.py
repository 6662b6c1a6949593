"""Drawing a planned chart as one of Calc's own, which follows its cells."""

from __future__ import annotations

from typing import Any

import uno
from com.sun.star.awt import Rectangle, Size
from com.sun.star.awt.FontWeight import BOLD
from com.sun.star.chart.ChartAxisLabelPosition import OUTSIDE_START
from com.sun.star.chart.ChartAxisMarkPosition import AT_LABELS
from com.sun.star.chart.ChartAxisPosition import START
from com.sun.star.chart.ChartLegendPosition import BOTTOM
from com.sun.star.chart2 import Symbol
from com.sun.star.chart2.AxisOrientation import REVERSE
from com.sun.star.chart2.SymbolStyle import STANDARD
from com.sun.star.drawing import LineDash
from com.sun.star.drawing.DashStyle import RECT
from com.sun.star.drawing.FillStyle import NONE as UNFILLED
from com.sun.star.drawing.LineStyle import DASH, NONE, SOLID

from vitalicia_calc.office import color, number_format, service

_POINT = 35  # in hundredths of a millimetre
_CIRCLE = 8
_DASHES = "Vitalicia"


def add_chart(sheet: Any, plan: dict[str, Any], font: str) -> None:
    cell = sheet.getCellByPosition(*plan["cell"])
    # Calc links a chart to the workbook only if it starts with some range; the series then replace it.
    frame = Rectangle(cell.Position.X, cell.Position.Y, *plan["size"])
    sheet.Charts.addNewByName("", frame, (cell.getRangeAddress(),), False, False)
    shape = sheet.DrawPage.getByIndex(sheet.DrawPage.Count - 1)
    # It stays anchored to the page. Anchored to a cell through UNO, a chart can make Calc 7.4 save for ever.
    _assign(shape, Title=plan["title"])
    chart = shape.Model
    chart.lockControllers()
    try:
        _plot(chart, plan)
        _decorate(chart, plan, font)
    finally:
        chart.unlockControllers()


def _plot(chart: Any, plan: dict[str, Any]) -> None:
    kind = plan["kind"]
    chart.setDiagram(chart.createInstance("com.sun.star.chart." + ("XYDiagram" if kind == "xy" else "BarDiagram")))
    system = chart.getFirstDiagram().getCoordinateSystems()[0]
    system.SwapXAndYAxis = kind in ("bars", "pyramid")
    plotted = system.getChartTypes()[0]
    source = chart.getDataProvider()
    dashes = LineDash(RECT, 0, 0, 1, 4 * _POINT, 3 * _POINT)
    chart.createInstance("com.sun.star.drawing.DashTable").insertByName(_DASHES, dashes)
    plotted.setDataSeries(tuple(_series(source, series, kind) for series in plan["series"]))

    across, along = (system.getAxisByDimension(dimension, 0) for dimension in (0, 1))
    for axis, wanted in ((across, plan["x"]), (along, plan["y"])):
        scale = axis.getScaleData()
        if wanted["range"]:
            scale.Minimum, scale.Maximum = map(float, wanted["range"])
        if wanted["log"]:
            scale.Scaling = service("chart2.LogarithmicScaling")
        if axis is across:
            scale.Categories = None if kind == "xy" else _cells(source, plan["series"][0]["x"], "categories")
            if kind == "bars":
                scale.Orientation = REVERSE
        axis.setScaleData(scale)
        _assign(axis, LinkNumberFormatToSource=False, NumberFormat=number_format(chart, wanted["format"]))
        _assign(axis, LabelPosition=OUTSIDE_START, MarkPosition=AT_LABELS)
    if plan["y"]["log"]:
        across.CrossoverPosition = START
    if kind != "xy":
        _assign(plotted, GapwidthSequence=(30, 30), OverlapSequence=(100, 100) if kind == "pyramid" else (0, 0))


def _cells(source: Any, address: str, role: str, name: str | None = None) -> Any:
    """`name` is a cell's address, or text in quotes."""
    values = source.createDataSequenceByRangeRepresentation(address)
    values.Role = role
    labelled = service("chart2.data.LabeledDataSequence")
    labelled.setValues(values)
    if name:
        labelled.setLabel(source.createDataSequenceByRangeRepresentation(name))
    return labelled


def _series(source: Any, plan: dict[str, Any], kind: str) -> Any:
    series = service("chart2.DataSeries")
    across = [_cells(source, plan["x"], "values-x")] if kind == "xy" else []
    series.setData((*across, _cells(source, plan["y"], "values-y", plan["name"])))
    ink = color(plan["color"])
    _assign(series, Color=ink)
    if kind != "xy":
        series.BorderStyle = NONE
    elif plan["mark"] == "points":
        dot = Symbol(Style=STANDARD, StandardSymbol=_CIRCLE, Size=Size(4 * _POINT, 4 * _POINT))
        dot.BorderColor = dot.FillColor = ink
        _assign(series, LineStyle=NONE, Symbol=dot)
    elif plan["mark"] == "dashed":
        _assign(series, LineStyle=DASH, LineDashName=_DASHES, LineWidth=_POINT, Symbol=Symbol())
    else:
        _assign(series, LineStyle=SOLID, LineWidth=2 * _POINT, Symbol=Symbol())
    return series


def _decorate(chart: Any, plan: dict[str, Any], font: str) -> None:
    colors = {part: color(code) for part, code in plan["colors"].items()}
    small = {"CharFontName": font, "CharHeight": 9.0, "CharColor": colors["axis"]}
    chart.HasMainTitle = bool(plan["title"])
    if plan["title"]:
        _assign(chart.Title, String=plan["title"])
        _assign(chart.Title, CharFontName=font, CharHeight=12.0, CharWeight=BOLD, CharColor=colors["title"])
    chart.HasLegend = len(plan["series"]) > 1
    if chart.HasLegend:
        _assign(chart.Legend, Alignment=BOTTOM, LineStyle=NONE, FillStyle=UNFILLED, CharFontName=font, CharHeight=9.0)
    _assign(chart.Area, LineStyle=SOLID, LineColor=colors["rule"])
    diagram = chart.getDiagram()
    _assign(diagram.Wall, LineStyle=NONE, FillStyle=UNFILLED)
    _assign(diagram.YMainGrid, LineColor=colors["rule"])
    for letter, wanted in (("X", plan["x"]), ("Y", plan["y"])):
        _assign(getattr(diagram, f"{letter}Axis"), LineColor=colors["axis"], **small)
        if wanted["title"]:
            setattr(diagram, f"Has{letter}AxisTitle", True)
            _assign(getattr(diagram, f"{letter}AxisTitle"), String=wanted["title"], **small)


def _assign(target: Any, **values: Any) -> None:
    """A chart keeps a number in the type that it came in, and cannot be saved for Excel if that is the wrong one."""
    declared = target.getPropertySetInfo()
    for name, value in values.items():
        numeric = isinstance(value, (int, float, tuple))
        typed = uno.Any(declared.getPropertyByName(name).Type, value) if numeric else value
        uno.invoke(target, "setPropertyValue", (name, typed))
