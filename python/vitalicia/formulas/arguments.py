"""Arguments that several worksheet functions share."""

from typing import Annotated

from vitalicia.data.ages import Ages
from vitalicia.formulas.convert import Option, age_axis, deaths_vector, exposure_vector, whole
from vitalicia.formulas.declare import Arg
from vitalicia.messages.words import SEXES
from vitalicia.results.arrays import Floats

Deaths = Annotated[Floats, Arg(deaths_vector, "Defunciones por edad.", "Deaths by age.")]
Exposure = Annotated[
    Floats,
    Arg(
        exposure_vector,
        "Años-persona o población a mitad de año por edad.",
        "Person-years or mid-year population by age.",
    ),
]
AgeAxis = Annotated[
    Ages | None,
    Arg(
        age_axis,
        "Edades o grupos, como 65, 1-4 u 85+. Si se omite: 0, 1, 2...",
        "Ages or groups, such as 65, 1-4 or 85+. If omitted: 0, 1, 2...",
    ),
]
Sex = Annotated[
    str,
    Arg(
        Option(SEXES),
        "hombres, mujeres o total (predeterminado). Solo afecta a ax antes de los 5 años.",
        "male, female or total (default). It only affects ax below age 5.",
    ),
]
Seed = Annotated[
    int,
    Arg(
        whole(0, 2**31 - 1),
        "Semilla de la simulación: la misma semilla da el mismo resultado.",
        "Seed of the simulation: the same seed gives the same result.",
    ),
]
Population = Annotated[
    Floats, Arg(exposure_vector, "Población a mitad de año por edad.", "Mid-year population by age.")
]
RequiredAges = Annotated[
    Ages, Arg(age_axis, "Edades o grupos, como 65, 1-4 u 85+.", "Ages or groups, such as 65, 1-4 or 85+.")
]
