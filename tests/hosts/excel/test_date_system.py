"""A workbook whose dates count from 1904, through the add-in's VBA."""

import datetime

import pytest

from tests.support.vba import plain
from vitalicia.formulas import ANNUITY_AX

BORN, TODAY = datetime.date(1956, 4, 30), datetime.date(2025, 12, 31)


@pytest.mark.parametrize("day_zero", [datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)])
def test_a_date_of_birth_is_the_one_that_the_cell_shows(excel, day_zero):
    excel.app.active_book.vba_set("Date1904", day_zero.year == 1904)
    excel.write("A1", [["birth_date", "amount"], [float((BORN - day_zero).days), 1000.0]])
    excel.enter("D1", f'=INDEX(PORTFOLIO_VALUE(A1:B2,"EMSSAH-97",0.035,,,,"{TODAY}"),1,2)')
    expected = 1000 * ANNUITY_AX("EMSSAH-97", (TODAY - BORN).days / 365.25, 0.035)
    assert plain(excel.range("D1").vba_get("Value2")) == pytest.approx(expected)
