"""The worksheet function that forecasts several populations together."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any

from vitalicia.data.surface import Surface
from vitalicia.forecast.coherent import MOST_POPULATIONS, li_lee
from vitalicia.formulas.cells import grid, is_blank
from vitalicia.formulas.convert import Option, block, scalar
from vitalicia.formulas.declare import FORECAST, Arg, formula
from vitalicia.formulas.forecast_arguments import FEMALE_RATES, LEVEL, MALE_RATES, Exclude, Horizon, JumpOff, Level
from vitalicia.formulas.forecast_outputs import OUTPUTS, forecast_rows
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.messages import InputError, Text, announce, listing, refusal
from vitalicia.messages.words import SEXES, Options, fold
from vitalicia.tables.blocks import RATES


def stacked_blocks(value: Any) -> dict[str, Surface]:
    """Blocks one under another, each with the same row of years. Their corners name them, if those all differ."""
    rows = [row for row in grid(value) if not all(map(is_blank, row))]
    tops = [at for at, row in enumerate(rows) if list(row[1:]) == list(rows[0][1:])]
    if not 2 <= len(tops) <= MOST_POPULATIONS:
        raise refusal("forecast.stacked_blocks", most_populations=MOST_POPULATIONS)
    names = [corner.strip() if isinstance(corner := rows[top][0], str) else "" for top in tops]
    if not all(names) or len(set(map(fold, names))) < len(names):
        names = [str(number) for number in range(1, len(tops) + 1)]
    blocks = {}
    for name, (top, bottom) in zip(names, pairwise([*tops, len(rows)]), strict=True):
        try:
            blocks[name] = block(rows[top:bottom])
            # Any other word in a corner is part of a name, such as “Population A”.
            if blocks[name].quantity not in RATES:
                blocks[name] = replace(blocks[name], quantity="")
        except InputError as error:
            raise error.within(Text(f"bloque {name}", f"block {name}")) from None
    return blocks


def _paired(deaths: dict[str, Surface], exposure: dict[str, Surface]) -> dict[str, Surface]:
    """By name where both have names, else in order."""
    by_name = {fold(name): surface for name, surface in exposure.items()}
    if by_name.keys() == set(map(fold, deaths)):
        return {name: by_name[fold(name)] for name in deaths}
    if len(deaths) != len(exposure) or ("1" not in deaths and "1" not in exposure):
        raise refusal("forecast.stacks_differ", exposure=listing(exposure), deaths=listing(deaths))
    return dict(zip(deaths, exposure.values(), strict=True))


def _chosen(population: Any, names: list[str]) -> str:
    for number, name in enumerate(names, 1):
        if isinstance(population, str):
            if fold(population) == fold(name) or (SEXES.find(population) or "") == SEXES.find(name):
                return name
        elif population is not True and (population or 1) == number:
            return name
    raise refusal("forecast.no_such_block", population=str(population)[:40], names=listing(names))


def _named(name: str, rates: Rows) -> Rows:
    return [[name, *rates[0][1:]], *rates[1:5]]


@formula(
    FORECAST,
    "Proyección conjunta de varias poblaciones (sexos, estados) por Li-Lee, sin que se alejen entre sí.",
    "Li-Lee forecast of several populations (sexes, states) together, so that they do not drift apart.",
    example={"deaths": _named("male", MALE_RATES) + _named("female", FEMALE_RATES), "horizon": 5, "population": 2},
)
def LI_LEE_FORECAST(
    deaths: Annotated[
        dict[str, Surface],
        Arg(
            stacked_blocks,
            "Un bloque de defunciones por población, uno debajo de otro, cada uno con su fila de años y su nombre en "
            "la esquina. Sin exposure, tasas mx.",
            "A block of deaths for each population, one under another, each with its row of years and its name in "
            "the corner. Without exposure, rates mx.",
        ),
    ],
    exposure: Annotated[
        dict[str, Surface] | None,
        Arg(
            stacked_blocks,
            "Los bloques de exposición, dispuestos igual. Omítalos si deaths contiene tasas.",
            "The blocks of exposure, laid out likewise. Omit them if deaths holds rates.",
        ),
    ] = None,
    horizon: Horizon = 0,
    population: Annotated[
        Any,
        Arg(
            scalar,
            "Nombre o número del bloque cuyo resultado se quiere; el primero si se omite.",
            "The name or number of the block whose result is wanted; the first if omitted.",
        ),
    ] = 0,
    output: Annotated[
        str,
        Arg(
            Option(Options({**OUTPUTS.synonyms, "ratios": ["razones"]})),
            "Como en MORTALITY_FORECAST, o razones: la varianza explicada en cada población.",
            "As in MORTALITY_FORECAST, or ratios: the variance explained in each population.",
        ),
    ] = "mx",
    level: Level = LEVEL,
    jump_off: JumpOff = None,
    exclude: Exclude = (),
) -> Rows:
    name = _chosen(population, list(deaths))
    found = li_lee(deaths, _paired(deaths, exposure) if exposure else None, horizon, jump_off=jump_off, exclude=exclude)
    if output != "ratios":
        return forecast_rows(found.forecasts[name], output, level)
    announce(found.notes)
    return table_rows(found.columns())
