"""A sheet's region, years and sex: input cells over the imported rows, so that all its figures follow them."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vitalicia.actions import inputs
from vitalicia.actions.importing import rows_table
from vitalicia.actions.layout import lines_of
from vitalicia.actions.source import COPY_TITLE, Source
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.regions import NATION, STATES
from vitalicia.formulas.display import REPAIR
from vitalicia.messages import Text, listing
from vitalicia.results import Context
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref, Sheet, call

# Formulas read all of their range at each change, so beyond this they get one region's rows alone.
MOST_LIVE_ROWS = 50_000
_MOST_LISTED = 300


@dataclass(frozen=True)
class Live:
    """Rows that a sheet's formulas read, the regions in them, and the sheet that copies them, if they needed one."""

    rows: Ref
    region: Region
    regions: list[str]
    notes: tuple[Text, ...]
    most_ages: int
    copies: tuple[Sheet, ...] = ()


def live_rows(source: Source, region: Region) -> Live:
    """The imported sheet that has the region; else a copy that brings its rows together."""
    counts, frame = source.catalogue.counts, source.catalogue.counts.frame

    def needed(rows: Any) -> Any:
        own = rows[rows["region"].isin([region.name, ""])]
        is_summed = region.name == NATION and not set(region.series) <= set(own["quantity"])
        return rows if is_summed and set(STATES) <= set(rows["region"]) else own

    found = [(ref, part.frame) for ref, part in source.imported if len(needed(part.frame))]
    ref, frame = found[0] if len(found) == 1 else (None, frame)
    frame = frame if len(frame) <= MOST_LIVE_ROWS else needed(frame)
    regions = [name for name in Catalogue(Counts(frame)).regions() if name]
    regions = [NATION] * (set(STATES) <= set(regions) and NATION not in regions) + regions
    if ref:
        return Live(
            ref[frame.index[0] + 1 : frame.index[-1] + 2, :], region, regions, counts.notes, frame["age"].nunique()
        )
    about = Text("Copia de las filas que usan las hojas anteriores.", "A copy of the rows that the sheets before use.")
    page = Page(Text("Fuente", "Source"), COPY_TITLE, about)
    # Without its header, this copy is not taken for one more imported sheet.
    rows = rows_table(page, Counts(frame), header=False)
    return Live(rows, region, regions, counts.notes, frame["age"].nunique(), (page.done(),))


def data_line(context: Context) -> Text | str:
    return Text("Datos: ", "Data: ") + listing(context.source) if context.source else ""


class Subject:
    """The cells of a result's region, years and sex. With no live rows, as in a command's workbook, they are facts."""

    def __init__(
        self, page: Page, context: Context, live: Live | None, mid_year: bool = False, span: bool = False
    ) -> None:
        """`span` asks for the first and last years of a series, instead of the years of one table."""
        self.live = live
        self.cells: dict[str, Ref] = {}
        region, years = live and live.region, context.years
        names = live.regions if live and len(live.regions) <= _MOST_LISTED else []
        if context.region:
            self._put(page, "region", context.region, among=names if live else [context.region])
        held = _years_of(region, span) if region else []
        # Room for any choice, but for years that have yet to come.
        self.years_held = min(held[-1], max(datetime.date.today().year, *years[-1:], 0)) - held[0] + 1 if held else 0
        self.most_ages = live.most_ages if live else 0
        if years:
            words = ("first_year", "last_year") if span else ("year", "pool_to")
            pools = len(years) > 1 or (region and region.has_counts and len(held) > 1)
            for word, year in list(zip(words, (years[0], years[-1] if len(years) > 1 else None), strict=True))[
                : 1 + bool(pools)
            ]:
                self._put(page, word, year, between=(held[0], held[-1]) if held else (0, 0))
        self._put(page, "sex", context.sex or "total", among=region.sexes if region else [context.sex or "total"])
        if region and not span and region.has_counts and region.is_census and len(region.population.years) > 1:
            self._put(page, "mid_year", mid_year)
        elif mid_year:
            self.cells["mid_year"] = page.fact(inputs.SUBJECT["mid_year"].label, inputs.YES)

    def _put(self, page: Page, word: str, value: Any, **changes: Any) -> None:
        self.cells[word] = inputs.SUBJECT[word].put(page, value, **changes)

    def output(self, function: Callable[..., Any], output: str, fixed: Callable[[], Any], **cells: Any) -> Any:
        """A call on the live rows, these cells and `cells`; or else its `fixed` result."""
        return call(function, self.live.rows, output, **self.cells, **cells) if self.live else fixed()

    @property
    def reading_notes(self) -> list[list[str]]:
        """What was said on reading the files, which the rows alone cannot tell."""
        return lines_of(self.live.notes, REPAIR) if self.live else []

    @property
    def copies(self) -> tuple[Sheet, ...]:
        return self.live.copies if self.live else ()


def _years_of(region: Region, span: bool) -> list[int]:
    """Every year with deaths. For one whose population is out of reach, the statement says what is missing."""
    series = region.series.get("deaths") if region.has_counts else region.series.get("mx") if span else region.rates
    return series.years if series else []
