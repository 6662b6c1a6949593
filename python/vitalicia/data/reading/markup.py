"""Tables in HTML (which INEGI's query tool saves as .xls) and in Excel 2003 XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError

from vitalicia.data.reading import limits
from vitalicia.data.reading.grid import Grid
from vitalicia.messages import InputError, refusal


class _Tables(HTMLParser):
    """Every table, one under another, with the text between them as title rows. A merged cell fills its rows."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.parts: list[str] = []
        self.below: dict[int, tuple[str, int]] = {}  # column: text, and the last row that it reaches
        self.span: tuple[int, int] | None = None
        self.hidden = False
        self.width = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("script", "style", "title", "sup"):
            self.hidden = True
        elif tag in ("td", "th"):
            self.flush()
            sizes = {name: int(value) for name, value in attrs if re.fullmatch("[0-9]{1,7}", value or "") and value}
            self.span = (max(sizes.get("rowspan", 1), 1), max(sizes.get("colspan", 1), 1))
        elif tag in ("tr", "table"):
            self.flush()
            if tag == "table":
                self.below.clear()
            self.rows.append([])
        elif tag in ("br", "p", "div", "h1", "h2", "h3", "h4"):
            self.parts.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style", "title", "sup"):
            self.hidden = False
        elif tag in ("td", "th", "tr", "table"):
            self.flush()

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.parts.append(data.replace("\n", " "))

    def flush(self) -> None:
        text, span = "".join(self.parts).strip(), self.span
        self.parts, self.span = [], None
        if span is None or not self.rows:
            self.rows += [[line] for line in text.split("\n") if line.strip()]
            return
        row, at = self.rows[-1], len(self.rows)
        while (above := self.below.get(len(row))) and above[1] >= at:
            row.append(above[0])
        self.width = max(self.width, len(row) + span[1])
        limits.check_cells(at, self.width)
        for cell in [text] + [""] * (span[1] - 1):
            if span[0] > 1:
                self.below[len(row)] = (cell, at + span[0] - 1)
            row.append(cell)


def html_grid(text: str, name: str) -> Grid:
    tables = _Tables()
    try:
        tables.feed(text)
    except AssertionError:  # how html.parser reports a broken declaration
        raise damaged("HTML") from None
    tables.flush()
    return Grid.of(tables.rows, name)


def parse_xml(text: str) -> Element:
    """With namespaces removed from tags and attributes."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        root: Element = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text.lstrip("\ufeff")))
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise damaged(f"XML: {str(error)[:80]}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    return root


def xml_workbook_grids(root: Element) -> list[Grid]:
    return [Grid.of(_xml_rows(sheet), sheet.get("Name", "")) for sheet in root.iter("Worksheet")]


def _xml_rows(sheet: Element) -> Iterator[list[object]]:
    done = 0
    try:
        for row in sheet.iter("Row"):
            skipped = max(int(row.get("Index", 0)) - done - 1, 0)
            limits.check_cells(done + skipped, 1)
            yield from ([] for _ in range(skipped))
            done += skipped + 1
            cells: list[object] = []
            for cell in row.iter("Cell"):
                at, merged = int(cell.get("Index", 0)), int(cell.get("MergeAcross", 0))
                limits.check_cells(1, max(at, len(cells)) + max(merged, 0))
                data = cell.find("Data")
                text = "" if data is None else "".join(data.itertext())
                value = float(text) if data is not None and data.get("Type") == "Number" else text
                cells += [None] * (at - len(cells) - 1) + [value] + [None] * merged
            yield cells
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise damaged("XML") from None


def damaged(detail: str) -> InputError:
    return refusal("reading.damaged", detail=detail)
