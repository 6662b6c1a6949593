"""The sheets behind a forecast: its rates, period and cohort tables and data; and the model's fit."""

from __future__ import annotations

import datetime
from itertools import groupby
from typing import Any

from vitalicia import formulas
from vitalicia.actions import inputs
from vitalicia.actions.layout import AGE, AGE_ROWS, LIFETIME_ROWS, PARAMETERS, YEAR, curve, has_value, quietly, show
from vitalicia.actions.our_sheets import KINDS
from vitalicia.actions.subject import Subject
from vitalicia.forecast.methods import MODELS
from vitalicia.forecast.result import LONGEST_HORIZON
from vitalicia.formulas.study import history_rows
from vitalicia.messages import Text, current_language, wording
from vitalicia.study.outlook import RETIREMENT_AGE, Outlook
from vitalicia.workbooks import style
from vitalicia.workbooks.page import Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, Builtin, Call, Chart, Ref, Sheet, call, evaluate

# A child who is priced today has died out by then.
_YEARS_PRICED = 125
_FEWEST_YEARS_TO_COMPARE, _MOST_CELLS_TO_COMPARE_UNASKED = 9, 2500
_PARAMETER_TITLES = {
    "ax": Text("nivel por edad", "level by age"),
    "bx": Text("sensibilidad por edad", "sensitivity by age"),
    "kt": Text("índice del periodo", "period index"),
    "b0x": Text("sensibilidad a la cohorte", "sensitivity to the cohort"),
    "gc": Text("efecto de cohorte", "cohort effect"),
    "level": Text("ln mx de partida", "starting ln mx"),
    "improvement": Text("mejora anual actual", "today's yearly improvement"),
    "long_run_improvement": Text("mejora a largo plazo", "long-run improvement"),
}


def can_compare(outlook: Outlook) -> bool:
    return len(outlook.data.deaths.years) - len(outlook.excluded) >= _FEWEST_YEARS_TO_COMPARE


class Fitted:
    """The sheet of `rates`, whose formulas fit the data under them, and what else can be asked of that fit."""

    def __init__(
        self, outlook: Outlook, subject: Subject, cells: dict[str, Ref], excluded: Ref, caption: Ref, longest: int
    ) -> None:
        self.outlook, self.cells, self.excluded, self.caption = outlook, cells, excluded, caption
        self.is_live, self.years = bool(subject.live), subject.years_held or len(outlook.data.deaths.years)
        page, sex = Page(KINDS["rates"].title, KINDS["rates"].title, caption), subject.cells["sex"]
        outputs = {"qx": wording("sheets.forecast_qx"), "mx": wording("sheets.forecast_mx")}
        outputs |= (
            {}
            if self.is_live
            else {"lower": wording("sheets.forecast_lower"), "upper": wording("sheets.forecast_upper")}
        )
        rows = self.rows = 1 + max(subject.most_ages, len(outlook.data.deaths.ages))
        tops = [page.reserve(rows + 1) - 1 for _ in outputs]
        self.data = [self._history(page, subject, output) for output in ("deaths", "exposure")]
        ahead = datetime.date.today().year + _YEARS_PRICED - int(outlook.data.deaths.years[-1])
        far, blocks = min(max(ahead, longest) + 10, LONGEST_HORIZON), {}
        for top, (output, title) in zip(tops, outputs.items(), strict=True):
            options = [cells[word] for word in ("level", "jump_off", "clip")] + [sex, excluded, cells["series"]]
            horizon = far if output == "qx" else outlook.chosen.horizon
            asked = call(formulas.MORTALITY_FORECAST, *self.data, horizon, cells["model"], output, *options)
            with page.at(top):
                page.heading(title)
                blocks[output] = show(page, asked, style.RATE, rows=rows)
        self.qx = blocks["qx"]
        self._tables(page, blocks["mx"], sex)
        self.rates = page.done()

    def _history(self, page: Page, subject: Subject, output: str) -> Ref | None:
        counted = self.outlook.data.exposure is not None
        if output == "exposure" and not counted:
            return None
        title = {"deaths": Text("Defunciones", "Deaths"), "exposure": Text("Exposición", "Exposure")}[output]
        page.heading(Text("Datos: ", "Data: ") + (title if counted else Text("Tasas centrales", "Central rates")))
        content = subject.output(formulas.STUDY_FORECAST, output, lambda: history_rows(self.outlook, output))
        return show(page, content, style.WHOLE if counted else style.RATE, rows=self.rows, columns=1 + self.years)

    def _tables(self, page: Page, mx: Ref, sex: Ref) -> None:
        """One year's life table beside one cohort's qx. Years count from the forecast's first, so they move with it."""
        page.heading(
            Text("Tabla de periodo (izquierda) y de cohorte (derecha)", "Period (left) and cohort (right) tables")
        )
        ages = self.outlook.data.deaths.ages.start
        ahead = page.parameter(Text("Años hacia adelante", "Years ahead"), 1, "", style.YEAR, (1, mx.width - 1))
        year = Builtin("INDEX({0},1,{1})", (mx[0, 1:], ahead), evaluate(mx[0, 1]))
        start = page.fact(Text("Año de las tablas", "Year of the tables"), year, style.YEAR)
        age = inputs.age(Text("Edad de la cohorte", "The cohort's age")).put(
            page, min(max(RETIREMENT_AGE, ages[0]), ages[-1])
        )
        page.row += 1
        column = Builtin("INDEX({0},0,{1})", (mx[1:, 1:], ahead), mx[1:, 1].values())
        period = call(formulas.LIFE_TABLE, column, "mx", mx[1:, 0], None, None, sex)
        beside = None
        for asked in filter(has_value, (period, call(formulas.COHORT_TABLE, self.qx, age, start))):
            beside = show(page, asked, beside=beside, rows=AGE_ROWS if asked is period else LIFETIME_ROWS)

    def fit_sheet(self) -> Sheet:
        """The residuals as a heat map. Beside them, the parameters of the model, and Lee-Carter's beside `auto`'s."""
        title = Text("Residuos y parámetros del modelo", "The model's residuals and parameters")
        page, model = Page(Text("Ajuste", "Fit"), title, self.caption, edge=self.years + 11), self.outlook.chosen.model
        page.sheet.put(2, 0, wording("sheets.residual_colours"), style.HINT)
        page.row += 2
        fit = self._fit(self.cells["model"], "residuals")
        residuals = show(page, fit, "0.0", rows=self.rows, columns=1 + self.years)
        page.sheet.heat_maps.append(residuals[1:, 1:])
        page.sheet.widths |= dict.fromkeys(range(1, residuals.width), 8.0)
        beside, fits = residuals, []
        for name in (model, "lc") if model == "auto" else (model,):
            # Lee-Carter is only an extra here, and sparse data may have no such fit.
            if has_value(fit := self._fit(MODELS.word(name), "parameters")):
                rows = quietly(fit).value
                beside = show(
                    page, fit, {"value": style.FOUR_PLACES}, beside, len(rows) + (60 + 3 * self.years) * self.is_live
                )
                page.sheet.put(beside.row - 1, beside.column, PARAMETERS + f": {MODELS.word(name)}", style.HEADING)
                fits.append((name, rows, beside))
        page.row = residuals.row + residuals.height
        for name, rows, table in fits:
            page.heading(PARAMETERS + f": {MODELS.word(name)}")
            charts = [_parameter_chart(page, key, table, at) for key, at in _varying(rows).items()]
            for first in range(0, len(charts), 3):
                page.charts(*charts[first : first + 3])
        return page.done()

    def _fit(self, model: Ref | str, output: str) -> Call:
        return call(formulas.MORTALITY_FIT, *self.data, model, output, self.cells["clip"], self.excluded)

    def back_test(self, page: Page, compared: tuple[str, ...]) -> None:
        """A comparison of models on the last years. On a long series it would slow every change, so it waits."""
        page.heading(Text("Prueba con los últimos años", "A test on the last years"))
        page.paragraph(wording("sheets.back_test"))
        is_on = not self.is_live or self.outlook.data.deaths.values.size <= _MOST_CELLS_TO_COMPARE_UNASKED
        wanted = inputs.Input(Text("Hacer la prueba", "Run the test")).put(page, bool(is_on))
        names = page.table([[Text("Modelos", "Models")], *([MODELS.word(name)] for name in compared)])[1:, :]
        page.sheet.styles.append((names, style.INPUT))
        options = None, names, None, self.cells["level"], self.cells["clip"], self.excluded
        page.row = names.row - 1
        keys = ["model", "parameters", "aic", "bic", "rmse", "mae", "mape", "coverage", "note"]
        asked = call(formulas.COMPARE_FORECASTS, *self.data, *options)
        formats = dict.fromkeys(keys[1:4], style.WHOLE) | dict.fromkeys(keys[4:6], style.FOUR_PLACES)
        formats |= dict.fromkeys(keys[6:8], "0.0%")
        shown = call(formulas.DISPLAY_TABLE, asked, names.height + 1, None, current_language())
        value = quietly(shown).value if is_on else [[None] * len(keys)] * (names.height + 1)
        switched = Builtin("IF({0}={1},{2},{3})", (wanted, str(inputs.YES), shown, ""), value)
        table = page.table(switched, formats, Ref(page.sheet, page.row, 1), keys=keys)
        page.sheet.styles.append((table.under("note"), style.HINT))


def _varying(rows: list[list[Any]]) -> dict[str, int]:
    """The first row of each parameter that is not the same throughout."""
    runs = {name: list(run) for name, run in groupby(range(1, len(rows)), lambda at: rows[at][0])}
    return {name: run[0] for name, run in runs.items() if len({rows[at][2] for at in run}) > 1}


def _parameter_chart(page: Page, name: str, table: Ref, row: int) -> Chart:
    stem, keys = name.rstrip("0123456789"), table.under("parameter")
    title = _PARAMETER_TITLES[stem]
    return Chart(
        name + ": " + title if len(name) < 5 else Text(*(one[0].upper() + one[1:] for one in (title.es, title.en))),
        (curve(page, title, table.under("index"), table.under("value"), keys=keys, key=evaluate(table[row, 0])),),
        x_title={"kt": YEAR, "gc": Text("Año de nacimiento", "Year of birth")}.get(stem, AGE),
        y_format="0.0%" if "improvement" in name else "General",
        width=4 * COLUMN_PIXELS - 10,
    )
