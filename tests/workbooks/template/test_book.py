"""Working out formulas by a spreadsheet's rules."""

import io

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from vitalicia.messages import Text
from vitalicia.workbooks.template.book import Book, CellFormula


def worked_out(cells):
    book = Book(xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}))
    tab = book.add(Text("Hoja", "Sheet"))
    for address, content in cells.items():
        tab.put(address, content)
    book.finish()
    return tab.values


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-2^2", 4),
        ("2^3^2", 64),
        ("1-2-3*4/8", -2.5),
        ('1+1&"a""b"', '2a"b'),
        ('AND(Z9=0,Z9="",0<>"","a"="A","a">9)', True),
        ("COUNT(B1:B3)+SUM(B1:B3)", 6),
        ('IFERROR(B2+1,"no")', "no"),
        ("MAX(IF(ISNUMBER(B1:B3),B1:B3,9))", 9),
        ("ROUND(2.5,0)", 3),
    ],
)
def test_the_rules_that_differ_from_pythons(formula, expected):
    assert worked_out({"A1": CellFormula(formula), "B1:B3": [5, "text", None]})[0, 0] == expected


@given(st.integers(2, 3000), st.integers(-5, 5))
def test_a_filled_formula_moves_its_references_however_long_the_chain(rows, step):
    assert worked_out({f"A1:A{rows}": CellFormula("A2+$B$1"), "B1": step})[0, 0] == rows * step


def test_a_circular_reference_is_refused():
    with pytest.raises(ValueError, match="circular"):
        worked_out({"A1": CellFormula("SUM(A2:A3)"), "A3": CellFormula("A1")})
