"""Drawing the sheets that the engine has planned: all of them, or none."""

from __future__ import annotations

from itertools import groupby
from typing import Any, Callable
from xml.sax.saxutils import quoteattr

import uno
from com.sun.star.awt.FontSlant import ITALIC, NONE
from com.sun.star.awt.FontWeight import BOLD, NORMAL
from com.sun.star.lang import Locale
from com.sun.star.sheet.ConditionOperator import BETWEEN
from com.sun.star.sheet.ValidationAlertStyle import STOP
from com.sun.star.sheet.ValidationType import DECIMAL, LIST
from com.sun.star.table import BorderLine2
from com.sun.star.table.CellVertJustify2 import CENTER
from com.sun.star.util.NumberFormat import LOGICAL

from vitalicia_calc.charts import add_chart
from vitalicia_calc.examining import Examiner
from vitalicia_calc.formula_text import cell_by_cell
from vitalicia_calc.mending import misses_text
from vitalicia_calc.office import Refused, assign, color, command, number_format, options, service, unrecorded

_PAGE_STYLE = "Vitalicia"
_HEAT_MAP = """<x:conditional-format x:target-range-address={address}><x:color-scale>
<x:color-scale-entry x:value="0" x:type="minimum" x:color="{0}"/>
<x:color-scale-entry x:value="0" x:type="number" x:color="{1}"/>
<x:color-scale-entry x:value="0" x:type="maximum" x:color="{2}"/>
</x:color-scale></x:conditional-format>"""
_BLANK_BOOK = """<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
xmlns:x="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.spreadsheet">
<office:body><office:spreadsheet><table:table table:name="Blank">
<table:table-column/><table:table-row><table:table-cell/></table:table-row>
<x:conditional-formats>{}</x:conditional-formats>
</table:table></office:spreadsheet></office:body></office:document>"""


def draw(frame: Any, plans: list[dict[str, Any]], formulas: list[dict[str, Any]], progress: Callable) -> None:
    """`progress` is told of each step, and may raise `Cancelled`."""
    controller = frame.Controller
    document = controller.Model
    if document.isReadonly() or document.isProtected():
        raise Refused("locked")
    count, modified, shown = document.Sheets.Count, document.isModified(), controller.getActiveSheet()
    names = set(document.NamedRanges.getElementNames())
    # A chart takes about as long as five of the other steps.
    steps, taken = len(formulas) + sum(2 + 5 * len(plan["charts"]) for plan in plans), [0]

    def step(message: str = "", size: int = 1) -> None:
        progress(taken[0] / steps, message)
        taken[0] += size

    try:
        _draw(frame, document, plans, formulas, step)
    except Exception:
        with unrecorded(document):
            controller.setActiveSheet(shown)
            for name in set(document.NamedRanges.getElementNames()) - names:
                document.NamedRanges.removeByName(name)
            for name in document.Sheets.getElementNames()[count:]:
                document.Sheets.removeByName(name)
        document.setModified(modified)
        raise


def _draw(
    frame: Any, document: Any, plans: list[dict[str, Any]], formulas: list[dict[str, Any]], step: Callable
) -> None:
    with unrecorded(document):
        drawn = [(_new_sheet(document, plan), plan) for plan in plans]
        for sheet, plan in drawn:
            step(plan["steps"]["writing"])
            _fill(document, sheet, plan)
        _enter_formulas(document, formulas, step)
    # Charts are placed once the rows above them have their heights.
    with unrecorded(document):
        for sheet, plan in drawn:
            step(plan["steps"]["formatting"])
            sheet.PageStyle = _page_style(document)
            for chart in plan["charts"]:
                step(size=5)
                add_chart(sheet, chart, plan["font"])
        step()
    for sheet, _ in reversed(drawn):
        frame.Controller.setActiveSheet(sheet)
        # A single sheet's grid lines have a command, but no property.
        command(frame, "ToggleSheetGrid")


def _new_sheet(document: Any, plan: dict[str, Any]) -> Any:
    sheets, place = document.Sheets, document.Sheets.Count
    if not plan["heat_maps"]:
        sheets.insertNewByName(plan["name"], place)
        return sheets.getByIndex(place)
    # UNO cannot make a colour scale, but it can copy a blank sheet that has one.
    scales = "".join(
        _HEAT_MAP.format(*colors, address=quoteattr(":".join(f"Blank.{corner}" for corner in address.split(":"))))
        for address, colors in plan["heat_maps"]
    )
    stream = service("io.SequenceInputStream")
    stream.initialize((uno.ByteSequence(_BLANK_BOOK.format(scales).encode()),))
    how = options(InputStream=stream, FilterName="OpenDocument Spreadsheet Flat XML", Hidden=True)
    blank = service("frame.Desktop").loadComponentFromURL("private:stream", "_blank", 0, how)
    try:
        sheets.importSheet(blank, "Blank", place)
    finally:
        blank.close(True)
    sheet = sheets.getByIndex(place)
    sheet.Name = plan["name"]
    return sheet


def _fill(document: Any, sheet: Any, plan: dict[str, Any]) -> None:
    cells = sheet.getCellRangeByPosition
    # Formatting the whole sheet would make Calc keep all its 16,384 columns, and save and load them for every row.
    cells(0, 0, len(plan["widths"]) - 1, sheet.Rows.Count - 1).CharFontName = plan["font"]
    for width, run in groupby(enumerate(plan["widths"]), lambda column: column[1]):
        columns = [column for column, _ in run]
        cells(columns[0], 0, columns[-1], 0).Columns.Width = width
    for row, height in plan["heights"]:
        sheet.Rows.getByIndex(row).Height = height
    for box, rows in plan["constants"]:
        # Unlike typing, this never takes text for a formula, a number or a date.
        cells(*box).setDataArray(tuple(map(tuple, rows)))
    for box, style in plan["styles"]:
        properties = _properties(document, style)
        cells(*box).setPropertyValues(tuple(properties), tuple(properties.values()))
    for box in plan["booleans"]:
        cells(*box).NumberFormat = document.NumberFormats.getStandardFormat(LOGICAL, Locale())
    for box in plan["merged"]:
        cells(*box).merge(True)
    for name, address in plan["names"]:
        document.NamedRanges.addNewByName(name, address, sheet.getCellByPosition(0, 0).CellAddress, 0)
    for box, validation, advice in plan["validations"]:
        _validate(cells(*box), advice, **validation)
    for (column, row, *_), url in plan["links"]:
        cell, link = sheet.getCellByPosition(column, row), document.createInstance("com.sun.star.text.TextField.URL")
        assign(link, URL=url, Representation=cell.getString())
        cell.setString("")
        cell.insertTextContent(cell.createTextCursor(), link, False)
    for box, prompt in plan["prompts"]:
        rule = cells(*box).Validation
        assign(rule, ShowInputMessage=True, InputMessage=prompt)
        cells(*box).Validation = rule


def _properties(document: Any, style: dict[str, Any]) -> dict[str, Any]:
    """Every property is set, so that a later style replaces an earlier one. UNO wants them in alphabetical order."""
    rule = style["underline"]
    return {
        "BottomBorder": BorderLine2(Color=color(rule), LineWidth=26) if rule else BorderLine2(),
        "CellBackColor": color(style["fill"]) if style["fill"] else -1,
        "CharColor": color(style["color"]),
        "CharHeight": float(style["size"]),
        "CharPosture": ITALIC if style["italic"] else NONE,
        "CharWeight": BOLD if style["bold"] else NORMAL,
        "HoriJustify": uno.Enum("com.sun.star.table.CellHoriJustify", (style["align"] or "standard").upper()),
        "IsTextWrapped": style["wrap"],
        "NumberFormat": number_format(document, style["number_format"]),
        "VertJustify": CENTER,
    }


def _validate(cells: Any, advice: str, choices: list[str], between: list[float] | None) -> None:
    rule = cells.Validation
    assign(rule, Type=LIST if choices else DECIMAL, ShowErrorMessage=True, ErrorAlertStyle=STOP, IgnoreBlankCells=True)
    assign(rule, ErrorTitle="Vitalicia", ErrorMessage=advice)
    if choices:
        rule.setFormula1(";".join('"{}"'.format(choice.replace('"', '""')) for choice in choices))
    elif between:
        rule.setOperator(BETWEEN)
        rule.setFormula1(repr(between[0]))
        rule.setFormula2(repr(between[1]))
    cells.Validation = rule


def _enter_formulas(document: Any, formulas: list[dict[str, Any]], step: Callable) -> None:
    """Each is calculated as it is entered, even under manual calculation."""
    automatic = document.isAutomaticCalculationEnabled()
    try:
        document.enableAutomaticCalculation(True)
        for formula in formulas:
            step(formula["step"])
            cells = document.Sheets.getByName(formula["sheet"]).getCellRangeByPosition(*formula["box"])
            first = cells.getCellByPosition(0, 0)
            if formula["gives_text"] and misses_text():
                cells.setArrayFormula(cell_by_cell(f"{{{formula['text']}}}")[1:-1])
            elif formula["array"]:
                cells.setArrayFormula(formula["text"])
            else:
                first.setFormula(formula["text"])
            cells.getDataArray()
            if formula["ours"] and first.getError():
                found = Examiner(document).cell(first)
                reason = " ".join(found["messages"] if found else ()) or first.getString()
                raise Refused("not_calculated", first.AbsoluteName.replace("$", ""), reason)
    finally:
        document.enableAutomaticCalculation(automatic)


def _page_style(document: Any) -> str:
    """Printed lying, one page wide."""
    styles = document.StyleFamilies.getByName("PageStyles")
    if not styles.hasByName(_PAGE_STYLE):
        page = document.createInstance("com.sun.star.style.PageStyle")
        styles.insertByName(_PAGE_STYLE, page)
        short, long = sorted((page.Width, page.Height))
        assign(page, IsLandscape=True, Width=long, Height=short)
        page.ScaleToPagesX, page.ScaleToPagesY = 1, 0
    return _PAGE_STYLE
