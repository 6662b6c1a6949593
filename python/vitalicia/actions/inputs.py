"""Each input cell, declared once, under the word of the study's choice that it fills in.

Stored workbooks are read by these labels, so they cannot change.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from vitalicia.forecast.methods import JUMP_OFFS, MODELS, MOST_CLIPPED
from vitalicia.graduation.comparison import METHODS_AND_LAWS
from vitalicia.graduation.settings import HIGHEST_ORDER, METHODS
from vitalicia.messages import Text, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.study.choices import GRADUATIONS
from vitalicia.tables import period
from vitalicia.tables.closure import CLOSURES, LAST_AGES
from vitalicia.tables.generational import FIRST_YEAR, LAST_YEAR
from vitalicia.valuation.inputs import HIGHEST_RATE, LOWEST_RATE, MOST_PAYMENTS_A_YEAR
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import Ref

YES, NO = Text("sí", "yes"), Text("no", "no")
SHEET_CLOSURES = ("open_group", "kannisto", "coale_kisker", "denuit_goderniaux")
SHEET_METHODS = (*METHODS.synonyms, "heligman_pollard", "kostaki", "siler", "gompertz", "makeham", "perks")


@dataclass(frozen=True)
class Input:
    """A list offers `among`, or else all of `words`."""

    label: Text
    hint: Text | str = ""
    number_format: str | None = None
    between: tuple[float, float] | None = None
    words: Options | None = None
    among: Iterable[str] = ()

    def put(self, page: Page, value: Any, **changes: Any) -> Ref:
        """The cell; where there is nothing else to choose, it does not look like an input."""
        cell = replace(self, **changes)
        choices = list(cell.among)
        if isinstance(value, bool):
            value, choices = YES if value else NO, [str(NO), str(YES)]
        elif words := cell.words:
            keys = dict.fromkeys([*(choices or words.synonyms), *([value] if value else [])])
            value, choices = value and words.word(value), list(map(words.word, keys))
        if len(choices) == 1 or (cell.between and cell.between[0] == cell.between[1]):
            return page.fact(cell.label, value, cell.number_format)
        return page.parameter(cell.label, value, cell.hint, cell.number_format, cell.between, choices)


def put_all(page: Page, inputs: Mapping[str, Input], values: Any, *words: str) -> dict[str, Ref]:
    """The cells of some `words`, or of all, with those attributes of `values`."""
    return {word: inputs[word].put(page, getattr(values, word)) for word in words or inputs}


def rate(label: Text, hint: Text | str = "") -> Input:
    return Input(label, hint, style.PERCENT, (LOWEST_RATE, HIGHEST_RATE))


def money(label: Text) -> Input:
    return Input(label, "", style.MONEY, (0, 1e15))


def age(label: Text, hint: Text | str = "") -> Input:
    return Input(label, hint, None, (0, 150))


def year(label: Text, hint: Text | str = "") -> Input:
    return Input(label, hint, style.YEAR, (FIRST_YEAR, LAST_YEAR))


SUBJECT = {
    "region": Input(Text("Región", "Region")),
    "year": year(Text("Año", "Year")),
    "pool_to": year(Text("Sumar hasta el año", "Pool up to year"), wording("sheets.pool_hint")),
    "first_year": year(Text("Primer año de los datos", "First year of the data")),
    "last_year": year(Text("Último año de los datos", "Last year of the data"), wording("sheets.last_year_hint")),
    "sex": Input(Text("Sexo", "Sex"), words=SEXES),
    "mid_year": Input(Text("Censo a mitad de año", "Census at mid-year"), wording("sheets.mid_year_hint")),
}
METHOD = Text("Método", "Method")
_CLOSING = {
    "closure": Input(Text("Cierre", "Closure"), wording("sheets.closure_hint"), words=CLOSURES, among=SHEET_CLOSURES),
    "close_from": Input(
        Text("Cerrar desde la edad", "Close from age"), wording("sheets.close_from_hint"), between=(50, 129)
    ),
    "close_to": Input(Text("Última edad", "Last age"), between=LAST_AGES),
}
LIFE_TABLE = {
    "method": Input(METHOD, wording("sheets.vba_hint"), words=period.METHODS),
    "radix": Input(Text("Raíz de la tabla", "Radix"), "", style.WHOLE, (1, 1e9)),
    "graduation": Input(Text("Graduación", "Graduation"), words=GRADUATIONS),
}
SMOOTH = {
    "graduation": Input(METHOD, wording("sheets.method_hint"), words=METHODS_AND_LAWS, among=SHEET_METHODS),
    "order": Input(
        Text("Orden de las diferencias", "Order of the differences"),
        wording("sheets.order_hint"),
        None,
        (1, HIGHEST_ORDER),
    ),
    "smoothing": Input(Text("Suavizamiento (λ)", "Smoothing (λ)"), wording("sheets.smoothing_hint")),
    **_CLOSING,
}
FORECAST = {
    "exclude": Input(Text("Años excluidos", "Years left out"), wording("sheets.exclude_hint")),
    "model": Input(Text("Modelo", "Model"), wording("sheets.model_hint"), words=MODELS),
    "horizon": Input(Text("Años por proyectar", "Years to forecast"), "", style.YEAR),
    "level": Input(Text("Probabilidad del intervalo", "Probability of the interval"), "", "0%", (0.01, 0.9999)),
    "jump_off": Input(Text("Tasas de partida", "Starting rates"), wording("sheets.jump_off_hint"), words=JUMP_OFFS),
    "clip": Input(
        Text("Cohortes recortadas", "Cohorts clipped"), wording("sheets.clip_hint"), style.YEAR, (0, MOST_CLIPPED)
    ),
    "series": Input(Text("Serie de tiempo", "Time series"), wording("sheets.series_hint")),
}
PRODUCT = {
    "age": age(Text("Edad de retiro", "Retirement age")),
    "year": year(Text("Año del retiro", "Year of retirement"), wording("sheets.cohort_hint")),
    "rate": rate(Text("Tasa de interés", "Interest rate"), wording("sheets.interest_hint")),
    "amount": money(Text("Renta anual deseada", "Yearly income wanted")),
    "frequency": Input(Text("Pagos al año", "Payments a year"), between=(1, MOST_PAYMENTS_A_YEAR)),
    "due": Input(Text("Pagos anticipados", "Payments in advance")),
    "growth": rate(Text("Indexación anual", "Yearly indexation")),
    "guarantee": age(Text("Años garantizados", "Years guaranteed")),
    "spouse_share": Input(
        Text("Parte para el cónyuge", "Spouse's share"), wording("sheets.share_hint"), style.PERCENT, (0, 1)
    ),
    "spouse_age": age(Text("Su edad al retiro del titular", "Age when the pensioner retires")),
}
PLAN = {
    "age": age(Text("Edad actual", "Age today")),
    "retirement_age": PRODUCT["age"],
    "year": year(Text("Año actual", "This year"), wording("sheets.cohort_hint")),
    "rate": PRODUCT["rate"],
    "contribution": money(Text("Aportación del primer año", "Contribution in the first year")),
    "contribution_growth": rate(Text("Crecimiento de la aportación", "Growth of the contribution")),
    "pension_growth": rate(Text("Crecimiento de la pensión", "Growth of the pension")),
    "frequency": PRODUCT["frequency"],
    "savings": money(Text("Saldo ya ahorrado", "Balance already saved")),
    "inherited": Input(
        Text("El saldo se hereda antes del retiro", "Balance inherited before retirement"), wording("sheets.inherited")
    ),
}

TABLE, REFERENCE = Text("Tabla", "Table"), Text("Tabla de referencia", "Reference table")
OWN_TABLE, SPOUSE_TABLE = Text("Tabla del titular", "Pensioner's table"), Text("Tabla del cónyuge", "Spouse's table")
MEN_TABLE, WOMEN_TABLE = Text("Tabla de los hombres", "Men's table"), Text("Tabla de las mujeres", "Women's table")
ONE_TABLE, FORECAST_TABLE = Text("Tabla para todos", "Table for everybody"), Text("Tabla proyectada", "Forecast table")
