"""The smoothing sheet: Whittaker-Henderson on ln mx, so that no rate can turn negative.

t = ln mx minimises Σ w(t − ln m)² + k·Σ(Δ^z t)², from age 1 to the last with a rate of its own. The weight is the
inverse of the variance of ln m: 1/deaths from chance, plus (h·age)² from misreported ages. With h = 0 it is the
deaths. (W + k·DᵀD)t = W·ln m is solved by a banded LDLᵀ factorisation, a row for each age.
"""

from __future__ import annotations

from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import Chart, Series
from vitalicia.workbooks.template import layout, methods
from vitalicia.workbooks.template.book import CellFormula, Columns, Tab, first_of, quoted
from vitalicia.workbooks.template.data import AGE_ROWS
from vitalicia.workbooks.template.life_table import AGE, TOP, at_65, counts, fill_ages

HIGHEST_ORDER = 4
# On Mexico's 2010 counts these leave no fall from age 30 to 90, and childhood within a fifth of the crude rates.
ORDER, WEIGHT, AGE_ERROR = 3, 10_000, 0.002
_BANDS = range(1, HIGHEST_ORDER + 1)
_PANEL = (400, 180)


def _crude(rate: str) -> Text:
    return Text(f"{rate} bruta", f"Crude {rate}")


def _smoothed(rate: str) -> Text:
    return Text(f"{rate} suavizada", f"Smoothed {rate}")


def add_smoothing(tab: Tab, working: layout.Working, table: Columns) -> Columns:
    title = Text("Suavizamiento de Whittaker-Henderson", "Whittaker-Henderson smoothing")
    layout.start(tab, title, [*_PANEL, 18, 48, 76, 76, 104, 60, 76, 104, 70, 60])
    tab.put("A2", CellFormula("table_caption"), style.HINT)
    columns = Columns(AGE_ROWS)
    columns.place(tab, TOP, 3, "age crude weight mx ax crude_qx qx lx ex")
    titles: list[Text | str] = [
        AGE,
        _crude("mx"),
        Text("Peso w", "Weight w"),
        _smoothed("mx"),
        "ax",
        _crude("qx"),
        _smoothed("qx"),
    ]
    layout.table_by_age(tab, "D4:L4", [*titles, "lx", "ex"], TOP + AGE_ROWS - 1)
    for name, key in (("smoothed_mx", "mx"), ("smoothed_qx", "qx"), ("smoothing_weights", "weight")):
        tab.book.define(name, columns.whole(key))
    panel = layout.SidePanel(tab, TOP)
    panel.section(Text("Elija", "Choose"))
    _inputs(panel)
    working.value("difference_0", "1")
    for band in _BANDS:
        working.value(f"difference_{band}", f"IFERROR(-difference_{band - 1}*(smoothing_order-{band - 1})/{band},0)")
    working.value("smoothing_input_problem", first_of(('table_problem<>""', "table_problem"), *panel.checks))
    working.value("smoothing_problem", problem("smoothing_input_problem", "series_number"), array=True)
    fill_ages(columns, "smoothing_problem", "open_age")
    fill_smoothed(columns, working, "series_number", "mx")
    methods.fill_probabilities(columns, "sex_number", "open_age")
    methods.fill_survivors(columns, "open_age")
    for key in ("qx", "population", "deaths"):
        columns.tops[f"table_{key}"] = table.tops[key]
    methods.fill_shown(columns, "crude_qx", "[table_qx]", shown=style.RATE)
    panel.gap()
    panel.section(layout.RESULTS)
    _results(panel, working, columns)
    _chart(tab, working, columns, panel.gap(21).partition(":")[0])
    method = Text(
        "Se suaviza ln mx, así que ninguna tasa resulta negativa. La edad 0, el grupo abierto y las edades que "
        "comparten tasa quedan como están. Se minimiza Σ w·(ln mx suavizada − ln mx bruta)² + k·Σ (Δᶻ ln mx "
        "suavizada)², con w = 1 / (1/defunciones + (h·edad)²). La región, el sexo y el método se eligen en «Tabla de "
        "vida».",
        "The log of mx is smoothed, so no rate turns negative. Age 0, the open group and ages that share a rate stay "
        "as they are. It minimises Σ w·(ln smoothed mx − ln crude mx)² + k·Σ (Δᶻ ln smoothed mx)², with w = 1 / "
        "(1/deaths + (h·age)²). The region, sex and method are chosen on “Life table”.",
    )
    layout.paragraph(tab, panel.gap(4), method)
    return columns


def _inputs(panel: layout.SidePanel) -> None:
    hint = Text("use 1, 2, 3 o 4; lo usual es 2 o 3.", "use 1, 2, 3 or 4; 2 and 3 are usual.")
    panel.number("smoothing_order", Text("Orden, z", "Order, z"), ORDER, (1, HIGHEST_ORDER), hint, style.YEAR)
    hint = Text(
        "use de 0 (sin suavizar) a mil millones. Multiplíquelo o divídalo por 10 para notar el cambio.",
        "use 0 (no smoothing) to a billion. Multiply or divide it by 10 to see a change.",
    )
    label = Text("Peso de la suavidad, k", "Weight of smoothness, k")
    panel.number("smoothing_weight", label, WEIGHT, (0, 10**9), hint, "General")
    hint = Text(
        "use de 0 % (edades exactas) a 5 %. Con 0.2 %, la tasa de los 50 años puede errar un 10 %.",
        "use 0 % (exact ages) to 5 %. At 0.2 %, the rate at age 50 may be 10 % off.",
    )
    label = Text(
        "Error por edad mal declarada, h (por año de edad)", "Error from misreported ages, h (per year of age)"
    )
    panel.number("age_error", label, AGE_ERROR, (0, 0.05), hint, style.PERCENT)


def problem(earlier: str, series: str) -> str:
    """An array formula: the `earlier` problem, or that the series has too few deaths to be smoothed."""
    inside = f"(all_ages>0)*(all_ages<INDEX(all_pooled_from,1,{series}))"
    few = quoted(
        "Hay muy pocas edades con defunciones para suavizar. Sume varios años.",
        "Too few ages have deaths for smoothing. Pool several years.",
    )
    return first_of((f'{earlier}<>""', earlier), (f"SUM({inside}*(INDEX(all_deaths,0,{series})>0))<10", few))


def fill_smoothed(columns: Columns, working: layout.Working, series: str, result: str) -> None:
    """`crude`, `weight` and the smoothed rates in `result`, from `age`, which is empty unless all is well."""
    steps = " ".join(f"l{band}" for band in _BANDS)
    working.place(columns, f"smoothing of {series}", f"inside penalised {steps} pivot forward log_mx")
    pooled, deaths = f"INDEX(all_pooled_from,1,{series})", counts("deaths", series)
    rate = layout.FIGURE.showing(style.RATE)
    columns.fill("crude", f'IF([age]="","",INDEX(all_mx,[age]+1,{series}))', look=rate)
    columns.fill("inside", f'IF([age]="",0,IF(AND([age]>0,[age]<{pooled},smoothing_weight>0),1,0))')
    columns.fill("penalised", f"IF([inside]=1,IF([age]+smoothing_order<{pooled},smoothing_weight,0),0)")
    weight = f'IF([inside]=0,"",IF([crude]>0,1/(1/({deaths})+(age_error*[age])^2),0))'
    columns.fill("weight", weight, look=layout.FIGURE.showing("#,##0.0"))

    def penalty(band: int) -> str:
        """k·DᵀD, `band` places to the left of the diagonal."""
        terms = (f"difference_{j}*difference_{j - band}*[penalised-{j}]" for j in range(band, HIGHEST_ORDER + 1))
        return "+".join(terms)

    for band in _BANDS:
        known = "".join(f"-[l{j}]*[l{j - band}-{band}]*[pivot-{j}]" for j in _BANDS[band:])
        columns.fill(f"l{band}", f"IF([pivot-{band}]=0,0,({penalty(band)}{known})/[pivot-{band}])")
    known = "".join(f"-[l{j}]^2*[pivot-{j}]" for j in _BANDS)
    columns.fill("pivot", f"IF([inside]=0,1,[weight]+{penalty(0)}{known})")
    known = "".join(f"-[l{j}]*[forward-{j}]" for j in _BANDS)
    columns.fill("forward", f"IF(N([weight])>0,[weight]*LN([crude]),0){known}")
    columns.fill("log_mx", "[forward]/[pivot]" + "".join(f"-[l{j}+{j}]*[log_mx+{j}]" for j in _BANDS))
    columns.fill(result, "IF([inside]=1,EXP(MIN([log_mx],50)),[crude])", look=rate)


def _results(panel: layout.SidePanel, working: layout.Working, columns: Columns) -> None:
    working.place(columns, "checks on the smoothing", "expected crude_falls falls deathless")
    columns.fill("expected", 'IF([age]="",0,[mx]*[table_population])')
    columns.fill("deathless", 'IF([weight]="",0,IF([weight]=0,1,0))')
    for key, rate in (("crude_falls", "crude"), ("falls", "mx")):
        columns.fill(key, f'IF([age]="",0,IF([{rate}]<[{rate}-1],1,0))', slice(31, 91))
    for name, label, formula, shown in (
        (
            "smoothed_expectancy_at_birth",
            Text("Esperanza de vida al nacer, suavizada", "Life expectancy at birth, smoothed"),
            "[ex@0]",
            "0.00",
        ),
        (
            "smoothed_expectancy_at_65",
            Text("Esperanza de vida a los 65, suavizada", "Life expectancy at 65, smoothed"),
            at_65("[ex@65]"),
            "0.00",
        ),
        (
            "smoothed_deaths_ratio",
            Text("Defunciones esperadas entre observadas", "Expected deaths over actual deaths"),
            "SUM([expected:])/SUM([table_deaths:])",
            "0.0%",
        ),
        (
            "crude_falls",
            Text("Veces que baja mx bruta de los 30 a los 90", "Falls in crude mx from age 30 to 90"),
            "SUM([crude_falls:])",
            "0",
        ),
        ("smoothed_falls", Text("Veces que baja mx suavizada", "Falls in smoothed mx"), "SUM([falls:])", "0"),
    ):
        panel.result(name, label, columns.spell(formula, panel.tab), shown, "smoothing_problem")
    notes = {
        "SUM([deathless:])>0": quoted(
            "Edades sin defunciones: {SUM([deathless:])}. No tienen peso, así que las tasas cercanas tienden a "
            "quedar altas; GRADUATE, del complemento, sí las usa. ",
            "Ages with no deaths: {SUM([deathless:])}. They have no weight, so the rates near them tend to run high; "
            "the add-in's GRADUATE does use them. ",
        ),
        "ABS(smoothed_deaths_ratio-1)>0.03": quoted(
            "Las tasas suavizadas cambian las defunciones más de 3 %: revise z y k.",
            "The smoothed rates change the deaths by more than 3 %: check z and k.",
        ),
    }
    said = "&".join(f'IF({test},{text},"")' for test, text in notes.items())
    working.value("smoothing_notes", columns.spell(f'IF(smoothing_problem="",{said},"")', working.tab))
    layout.message(panel.tab, panel.gap(3), "smoothing_problem", '""', "smoothing_message", "smoothing_notes")


def _chart(tab: Tab, working: layout.Working, columns: Columns, address: str) -> None:
    """A log axis has no place for "" or zero, so such a point repeats the one before, or waits off the chart."""
    working.place(columns, "smoothing chart", "crude_x crude_y smoothed_x smoothed_y")
    for name, key in (("crude", "crude_qx"), ("smoothed", "qx")):
        for axis, value, parked in (("x", "[age]", -10), ("y", f"[{key}]", 0.01)):
            for rows, otherwise in ((slice(1), parked), (slice(1, None), f"[{name}_{axis}-1]")):
                columns.fill(f"{name}_{axis}", f"IF(AND(N([{key}])>0,[age]<open_age),{value},{otherwise})", rows)
    chart = Chart(
        Text("Probabilidad de morir, qx (escala logarítmica)", "Probability of dying, qx (logarithmic scale)"),
        (Series(_smoothed("qx"), layout.plotted(columns, "smoothed_x"), layout.plotted(columns, "smoothed_y")),),
        x_title=AGE,
        log_y=True,
        y_format="0.0####",
        x_range=(0, 110),
        width=sum(_PANEL),
        height=410,
    )
    drawn = layout.add_chart(tab, address, chart)
    # Smaller than the usual points, which would hide a line that runs through a hundred of them.
    marker = {"type": "circle", "size": 3, "fill": {"color": style.RUST}, "border": {"color": style.RUST}}
    points = {"categories": "=" + columns.whole("crude_x"), "values": "=" + columns.whole("crude_y")}
    drawn.add_series({"name": str(_crude("qx")), "marker": marker, **points})
    drawn.set_legend({"position": "bottom"})
