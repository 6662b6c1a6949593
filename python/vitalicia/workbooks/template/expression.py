"""One formula, parsed once and then spelled or worked out for any cell that it is filled into."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.workbooks.template.functions import FUNCTIONS, OPERATORS, FormulaError

_CELL = r"\$?[A-Z]{1,2}\$?\d+"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*")|(?P<area>(?:'[^']+'!)?{_CELL}(?::{_CELL})?)|(?P<number>\d+\.?\d*(?:[Ee][-+]?\d+)?)"""
    r"|(?P<function>[A-Z]+\()|(?P<name>[a-z][a-z_0-9]*)|(?P<sign><>|<=|>=|\S)"
)
_BINDING = {"^": 5, "*": 4, "/": 4, "+": 3, "-": 3, "&": 2, **dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1)}
_LETTERS = [column_letters(column) for column in range(26 * 27)]

# A term's value, given how far down and across from its first cell the formula has been filled.
Term = Callable[[int, int], Any]


class Corner(NamedTuple):
    """A cell reference counted from zero. `$` makes a step 0, so that filling does not move it."""

    row: int
    column: int
    row_step: int
    column_step: int

    @classmethod
    def parse(cls, address: str) -> Corner:
        fixed_column, letters, fixed_row, digits = re.findall(r"(\$?)([A-Z]+)(\$?)(\d+)", address)[0]
        return cls(int(digits) - 1, _LETTERS.index(letters), not fixed_row, not fixed_column)

    def moved(self, down: int, across: int) -> tuple[int, int]:
        return self.row + down * self.row_step, self.column + across * self.column_step

    def spelled(self, down: int, across: int) -> str:
        row, column = self.moved(down, across)
        return f"{'' if self.column_step else '$'}{_LETTERS[column]}{'' if self.row_step else '$'}{row + 1}"


def corners(area: str) -> list[Corner]:
    return [Corner.parse(address) for address in area.rpartition("!")[2].split(":")]


class Expression:
    """A formula in A1 notation, without its `=`. `reader` turns a reference or a defined name into a term."""

    def __init__(self, formula: str, reader: Callable[[str], Term]) -> None:
        self._reader = reader
        self._tokens = [(token.lastgroup, token[0]) for token in _TOKEN.finditer(formula)]
        self._pieces: list[str | Corner] = [""]
        for kind, token in self._tokens:
            parts = re.split(f"({_CELL})(?=:|$)", token) if kind == "area" else [token]
            self._pieces[-1] = f"{self._pieces[-1]}{parts[0]}"
            self._pieces += [Corner.parse(part) if at % 2 else part for at, part in enumerate(parts[1:], 1)]
        self._tokens = [("end", ""), *reversed(self._tokens)]
        self.value = self._operation(0)
        self._expect("")

    def spelled(self, down: int, across: int) -> str:
        return "".join([piece if isinstance(piece, str) else piece.spelled(down, across) for piece in self._pieces])

    def _expect(self, sign: str) -> None:
        if self._tokens.pop()[1] != sign:
            raise SyntaxError(f"{sign or 'the end'} was expected in {self.spelled(0, 0)}")

    def _operation(self, weakest: int) -> Term:
        term = self._operand()
        while _BINDING.get(self._tokens[-1][1], 0) > weakest:
            sign = self._tokens.pop()[1]
            term = _binary(OPERATORS[sign], term, self._operation(_BINDING[sign]))
        return term

    def _operand(self) -> Term:
        kind, token = self._tokens.pop()
        if kind in ("area", "name"):
            return self._reader(token)
        if kind in ("text", "number"):
            constant = token[1:-1].replace('""', '"') if kind == "text" else float(token)
            return lambda down, across: constant
        if token == "-":  # in a spreadsheet it binds tighter than ^
            return _binary(OPERATORS["-"], lambda down, across: 0.0, self._operand())
        if not token.endswith("("):
            raise SyntaxError(f"{token} is out of place in {self.spelled(0, 0)}")
        terms = [self._operation(0)]
        while self._tokens[-1][1] == ",":
            self._tokens.pop()
            terms.append(self._operation(0))
        self._expect(")")
        return _call(token[:-1], terms) if kind == "function" else terms[0]


def _binary(function: Callable[[Any, Any], Any], left: Term, right: Term) -> Term:
    return lambda down, across: function(left(down, across), right(down, across))


def _call(name: str, terms: list[Term]) -> Term:
    if name in ("IF", "IFERROR"):
        return _branch(*terms) if name == "IF" else _rescue(*terms)
    function = FUNCTIONS[name]
    return lambda down, across: function(*[term(down, across) for term in terms])


def _branch(test: Term, then: Term, otherwise: Term) -> Term:
    def value(down: int, across: int) -> Any:
        holds = test(down, across)
        if isinstance(holds, np.ndarray):
            both = (np.asarray(term(down, across), dtype=object) for term in (then, otherwise))
            return np.where(holds.astype(bool), *both)
        return (then if holds else otherwise)(down, across)

    return value


def _rescue(attempt: Term, otherwise: Term) -> Term:
    def value(down: int, across: int) -> Any:
        try:
            return attempt(down, across)
        except FormulaError:
            return otherwise(down, across)

    return value
