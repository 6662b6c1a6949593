"""Pieces that the Smooth and Compare methods sheets share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from vitalicia.actions.source import LAST_YEAR, REGION, SEX, YEAR
from vitalicia.data.prepare import Prepared
from vitalicia.graduation.verdicts import TEST_NAMES
from vitalicia.messages import Text
from vitalicia.messages.words import SEXES, capital
from vitalicia.tables.ending import counted_ages
from vitalicia.workbooks import style
from vitalicia.workbooks.page import TEXT_COLUMNS, Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, Ref, Series

AGE, RATE = Text("Edad", "Age"), Text("Tasa central (mx)", "Central rate (mx)")
DEVIATION = Text("Desviación estandarizada", "Standardised deviation")
PAGE_PIXELS = TEXT_COLUMNS * COLUMN_PIXELS - 10


def describe_counts(page: Page, counts: Prepared) -> Ref:
    """The region, years and sex, labelled so that the next button takes them up. Returns the sex's cell."""
    if counts.region:
        page.sheet.styles.append(
            (page.result(REGION, counts.region), replace(style.PLAIN, bold=True, color=style.NAVY))
        )
    for label, year in zip((YEAR, LAST_YEAR), sorted({*counts.years[:1], *counts.years[-1:]}), strict=False):
        page.result(label, year, style.YEAR)
    return page.result(SEX, SEXES.word(counts.sex))


def count_columns(page: Page, counts: Prepared, column: int) -> tuple[Ref, Ref, Ref]:
    """Deaths, population and ages, put from `column` of the first free row, which stays free to their left."""
    with page.at(page.row):
        rows = replace(counts, ages=counted_ages(counts.deaths, counts.population, counts.ages)[0]).rows()
        data = page.table(rows, beside=Ref(page.sheet, page.row, column - 2))
    return data.under("deaths"), data.under("population"), data.under("age")


def plotted(
    name: Text | str, table: Ref, column: str, mark: Literal["line", "points"], color: str | None = None
) -> Series:
    """A column of a table by the data's age groups, less the open group, which has no place on the axis."""
    return Series(name, table[:-1, :].under("mid_age"), table[:-1, :].under(column), mark, color)


def fit_tests_table(page: Page, content: Any) -> None:
    """`GRADUATION_TESTS`, with each test's name in the user's language to its left."""
    formats = {"statistic": "#,##0.0000", "p_value": style.FOUR_PLACES}
    table = page.table(content, formats, beside=Ref(page.sheet, page.row, 1))
    for row, (key,) in enumerate(table.under("test").values(), table.row + 1):
        page.sheet.put(row, 0, capital(TEST_NAMES[key]), style.PLAIN)
    page.sheet.styles += [
        (table.under("test"), replace(style.HINT, align="right")),
        (table.under("passed"), replace(style.BODY, align="center")),
        (table.under("verdict"), style.PLAIN),
    ]
