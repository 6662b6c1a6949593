"""Arguments and example ranges that the forecasting functions share."""

from typing import Annotated, Any

from vitalicia.data.surface import Surface
from vitalicia.forecast.methods import JUMP_OFFS, MODELS, MOST_CLIPPED
from vitalicia.forecast.result import LONGEST_HORIZON, normal_quantile
from vitalicia.forecast.series import Order, series_choice
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.cells import is_blank, refuse_error
from vitalicia.formulas.convert import Option, block, number, scalar, short_grid, whole
from vitalicia.formulas.declare import Arg
from vitalicia.formulas.results import Rows, block_rows
from vitalicia.messages import InputError
from vitalicia.study.choices import years_typed

LEVEL = 0.95
_year = whole(0, 3000)


def confidence(value: Any) -> float:
    level = number(value) or LEVEL
    try:
        normal_quantile(level)
    except InputError as error:
        raise error.without("level") from None
    return level


def year_list(value: Any) -> tuple[int, ...]:
    """Years from cells that hold numbers, or text such as `2020-2021` or `1918; 2020`. A 0 stands for none."""
    cells = [cell for row in short_grid(value) for cell in row if not is_blank(cell)]
    for cell in cells:
        refuse_error(cell)
    return tuple(sorted(set(years_typed(cell if isinstance(cell, str) else _year(cell) for cell in cells))))


def series_cell(value: Any) -> str | Order:
    return series_choice(scalar(value))


def example_rates(sex: str) -> Rows:
    """United States rates at ages 80 to 87, from 1978 to 2007."""
    rates = us_rates(sex)
    return block_rows(Surface(rates.ages[80:88], rates.years[-30:], rates.values[80:88, -30:].round(5)), "mx")


MALE_RATES, FEMALE_RATES = example_rates("male"), example_rates("female")

DeathsBlock = Annotated[
    Surface,
    Arg(
        block,
        "Bloque de defunciones: años en la primera fila y edades en la primera columna. Sin exposure, tasas mx. "
        "Si la esquina dice mx o qx, se lee así.",
        "Block of deaths: years across the first row, ages down the first column. Without exposure, rates mx. "
        "A corner that says mx or qx is obeyed.",
    ),
]
ExposureBlock = Annotated[
    Surface | None,
    Arg(
        block,
        "Bloque de años-persona o población a mitad de año. Omítalo si el primer bloque contiene tasas.",
        "Block of person-years or mid-year population. Omit it if the first block holds rates.",
    ),
]
Horizon = Annotated[
    int,
    Arg(
        whole(1, LONGEST_HORIZON),
        f"Obligatorio: cuántos años proyectar tras el último de los datos, hasta {LONGEST_HORIZON}.",
        f"Required: how many years to forecast after the data's last, up to {LONGEST_HORIZON}.",
    ),
]
ModelName = Annotated[
    str,
    Arg(
        Option(MODELS),
        "auto (predeterminado), lc, cbd, apc, rh, m6, m7, plat, hu, hu_robusto, hu_ponderado o una de sus variantes.",
        "auto (default), lc, cbd, apc, rh, m6, m7, plat, hu, hu_robust, hu_weighted or one of their variants.",
    ),
]
Level = Annotated[
    float,
    Arg(confidence, "Probabilidad del intervalo; 0.95 si se omite.", "The interval's probability; 0.95 if omitted."),
]
JumpOff = Annotated[
    str | None,
    Arg(
        Option(JUMP_OFFS),
        "Tasas de partida: ajustado u observado. Si se omite, las del método: observado en lee_miller, ajustado en "
        "los demás.",
        "Starting rates: fitted or observed. If omitted, the method's own: observed for lee_miller, else fitted.",
    ),
]
Clip = Annotated[
    int,
    Arg(
        whole(0, MOST_CLIPPED),
        "Cuántas cohortes dejar fuera en cada extremo; 0 si se omite. Con efecto de cohorte, lo usual es 3.",
        "How many cohorts to leave out at each end; 0 if omitted. With a cohort effect, 3 is usual.",
    ),
]
Exclude = Annotated[
    tuple[int, ...],
    Arg(
        year_list,
        'Años que quedan fuera del ajuste, como los de una epidemia: un rango de años o un texto como "2020-2021".',
        'Years to leave out of the fit, such as an epidemic\'s: a range of years or text such as "2020-2021".',
    ),
]
SeriesChoice = Annotated[
    str | Order | None,
    Arg(
        series_cell,
        'Serie de tiempo de los índices: caminata_aleatoria, arima (elige el orden) o un orden como "arima(1,1,0)". '
        "Si se omite, la del método.",
        'Time series for the indexes: random_walk, arima (chooses the order) or an order such as "arima(1,1,0)". If '
        "omitted, the method's own.",
    ),
]
