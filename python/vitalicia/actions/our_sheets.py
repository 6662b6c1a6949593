"""The one reader of the sheets that buttons made: what kind each is, and the choices in its input cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from vitalicia.actions import inputs, older_sheets
from vitalicia.actions.host import Host
from vitalicia.actions.inputs import Input
from vitalicia.actions.layout import EXPECTANCY, STATEMENT, STATEMENT_ROW, WARNING_ROWS, Statement
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.convert import flag
from vitalicia.formulas.study import study_of
from vitalicia.messages import InputError, Text
from vitalicia.messages.words import SEXES
from vitalicia.study.choices import Plan, Product, Study
from vitalicia.study.typed import fill
from vitalicia.workbooks.page import SIDE_COLUMN, VALUE_COLUMN
from vitalicia.workbooks.sheet import Ref, Sheet, evaluate

Section = TypeVar("Section")
_TOP_ROWS = 60
# Where an imported table keeps its file's sex out of sight, since the one that it shows is no input.
FILE_SEX = STATEMENT_ROW, SIDE_COLUMN - 1
IMPORTED_FROM = Text("Importada de ", "Imported from ")


class Kind(NamedTuple):
    """Users rename sheets, so one is known by the start of its title. `tables` label its lists of tables."""

    title: Text
    headline: Text | None = None
    choices: Mapping[str, Input] | None = None
    tables: tuple[tuple[Text, ...], ...] = ()


KINDS = {
    "life_table": Kind(Text("Tabla de vida", "Life table"), EXPECTANCY, inputs.LIFE_TABLE),
    "crude": Kind(Text("Datos y tabla bruta", "Counts and crude table")),
    "smooth": Kind(Text("Graduación de la mortalidad", "Graduation of mortality"), EXPECTANCY, inputs.SMOOTH),
    "compare": Kind(Text("Métodos de graduación comparados", "Methods of graduation compared")),
    "forecast": Kind(Text("Proyección de la mortalidad", "Mortality forecast"), EXPECTANCY, inputs.FORECAST),
    "rates": Kind(Text("Tasas proyectadas", "Projected rates")),
    "own_table": Kind(Text("Tabla propia", "Own table")),
    "annuity": Kind(
        Text("Renta vitalicia", "Renta vitalicia"),
        Text("Saldo necesario", "Balance needed"),
        tables=((inputs.OWN_TABLE,), (inputs.SPOUSE_TABLE,)),
    ),
    "pension": Kind(
        Text("Pensión con su familia", "Pension with its family"),
        Text("Pensión básica mensual", "Monthly basic pension"),
        tables=((inputs.MEN_TABLE,), (inputs.WOMEN_TABLE,)),
    ),
    "plan": Kind(
        Text("Plan de pensiones", "Pension plan"),
        Text("Pensión del primer año", "Pension in the first year"),
        tables=((inputs.TABLE,),),
    ),
    "portfolio": Kind(
        Text("Cartera", "Portfolio"),
        Text("Reserva", "Reserve"),
        tables=((inputs.MEN_TABLE, inputs.ONE_TABLE), (inputs.WOMEN_TABLE, inputs.ONE_TABLE)),
    ),
    "longevity": Kind(Text("Costo de longevidad", "Longevity cost"), tables=((inputs.FORECAST_TABLE,),)),
    "compare_tables": Kind(Text("Comparar tablas", "Compare tables"), tables=((inputs.TABLE,), (inputs.REFERENCE,))),
    "experience": Kind(Text("Experiencia propia", "Own experience"), tables=((inputs.REFERENCE,),)),
}


@dataclass(frozen=True, eq=False)
class OurSheet:
    """A sheet's top rows. `kind` is a key of `KINDS`, `imported_table`, or None for any other sheet."""

    top: Sheet = field(repr=False)

    @property
    def name(self) -> str:
        return self.top.name

    def text(self, row: int, column: int = 0) -> str:
        return str(self.top.cells.get((row, column)) or "")

    @property
    def kind(self) -> str | None:
        if self.text(1).startswith((IMPORTED_FROM.es, IMPORTED_FROM.en)):
            return "imported_table"
        for name, kind in KINDS.items():
            # A user's sheet, or the template's, may have such a title too.
            labels = kind.tables[0] if kind.tables else [one.label for one in (kind.choices or {}).values()][:1]
            cells = [cell for cell in map(self.cell, labels) if cell and not isinstance(evaluate(cell), int | float)]
            if self.text(0).startswith((kind.title.es, kind.title.en)) and (cells or not labels or name == "forecast"):
                return name
        return None

    def cell(self, label: Text) -> Ref | None:
        """The cell beside a label. A title or a table's header may read the same."""
        rows = (row for row in range(_TOP_ROWS) if self.text(row) in (label.es, label.en) and not self.text(row, 1))
        return next((Ref(self.top, row, VALUE_COLUMN) for row in rows if row or self.text(0, VALUE_COLUMN)), None)

    def typed(self, cells: Mapping[str, Input]) -> dict[str, Any]:
        """What those of `cells` that the sheet has hold, less the blank ones."""
        found = {word: evaluate(self.cell(one.label)) for word, one in cells.items()}
        found = found if self.is_current else older_sheets.migrated(self, found)
        return {word: value for word, value in found.items() if not is_blank(value)}

    @property
    def is_current(self) -> bool:
        return self.text(STATEMENT_ROW, SIDE_COLUMN) in (STATEMENT.es, STATEMENT.en)

    @property
    def statement(self) -> Statement:
        """The cells in which a sheet that holds a table says what it rests on."""
        if not self.is_current:
            return older_sheets.statement(self)
        lines = Ref(self.top, STATEMENT_ROW + 1, SIDE_COLUMN, 2 + WARNING_ROWS)
        while self.text(lines.row + lines.height, SIDE_COLUMN) and self.text(lines.row + lines.height - 1, SIDE_COLUMN):
            lines = Ref(self.top, lines.row, SIDE_COLUMN, lines.height + 1)
        return Statement(lines[0, 0], lines[1, 0], lines[2:, :])

    @property
    def sex(self) -> str | None:
        is_kept = self.is_current and self.kind == "imported_table"
        return SEXES.find(self.text(*FILE_SEX) if is_kept else self.typed(inputs.SUBJECT).get("sex"))

    @property
    def headline(self) -> float | None:
        """Its first life expectancy, the balance needed, the first pension or the reserve; None if that is an error."""
        label = KINDS[self.kind].headline if self.kind in KINDS else None
        rows = (row for row in range(1, _TOP_ROWS) if label and self.text(row).startswith((label.es, label.en)))
        value = self.top.cells.get((next(rows, -1), VALUE_COLUMN))
        return float(value) if isinstance(value, int | float) else None

    def study(self) -> Study:
        own = KINDS[self.kind].choices if self.kind in KINDS else None
        try:
            return study_of(**self.typed({**inputs.SUBJECT, **(own or {})}))
        except InputError as error:
            raise error.within(self.name) from None

    def product(self) -> Product:
        """All but its tables and sexes."""
        typed = self.typed(inputs.PRODUCT)
        return self._filled(
            Product, typed if typed.get("spouse_share") else typed | {"spouse_age": None}, inputs.PRODUCT
        )

    def plan(self) -> Plan:
        return self._filled(Plan, self.typed(inputs.PLAN), inputs.PLAN)

    def _filled(self, section: type[Section], typed: dict[str, Any], cells: Mapping[str, Input]) -> Section:
        try:
            for word in {"age", "rate", "amount", "contribution"} & (cells.keys() - typed.keys()):
                raise InputError("está vacía. Llénela.", "it is blank. Fill it in.").within(cells[word].label)
            return fill(section, **typed | {word: flag(typed[word]) for word in {"due", "inherited"} & typed.keys()})
        except InputError as error:
            raise error.within(self.name) from None


def read_sheet(host: Host, name: str) -> OurSheet:
    return OurSheet(Sheet.existing(name, [row or [None] for row in host.read(name, _TOP_ROWS)] or [[None]]).sheet)


def our_sheets(host: Host) -> list[OurSheet]:
    """In the workbook's order."""
    return [sheet for name in host.sheet_names() if (sheet := read_sheet(host, name)).kind]
