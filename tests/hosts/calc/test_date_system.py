"""A workbook whose dates count from 1904, in a real LibreOffice."""

import datetime

import pytest
import xlsxwriter

from vitalicia.formulas import ANNUITY_AX

BORN, TODAY = datetime.date(1956, 4, 30), datetime.date(2025, 12, 31)


def reserve(day):
    return pytest.approx(1000 * ANNUITY_AX("EMSSAH-97", (day - BORN).days / 365.25, 0.035))


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_date_of_birth_is_the_one_that_the_cell_shows(office, tmp_path, from_1904):
    with xlsxwriter.Workbook(
        tmp_path / "a.xlsx", {"date_1904": from_1904, "default_date_format": "yyyy-mm-dd"}
    ) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["birth_date", "amount"])
        sheet.write_row(1, 0, [BORN, 1000])
    office.open(tmp_path / "a.xlsx")
    office.enter("D5:E5", f'=PORTFOLIO_VALUE(A1:B2;"EMSSAH-97";0.035;;;;"{TODAY}")')
    assert office.get("D5:E5") == [["reserve", reserve(TODAY)]]

    office.select("A1:B2")
    assert office.press("make_portfolio")[0]
    rows = {row[0]: row for row in office.sheets()["Portfolio"] if row}
    day_zero = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
    shown = day_zero + datetime.timedelta(next(cell for cell in rows["Date of valuation"] if isinstance(cell, float)))
    assert abs((shown - datetime.date.today()).days) <= 1
    assert reserve(shown) in rows["Reserve"]
