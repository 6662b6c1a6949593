"""What a workbook is filled with."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts, paired_counts
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.regions import NATION, STATES
from vitalicia.messages import InputError, Text, listing
from vitalicia.results.arrays import Floats

# The open last group may start at any of these ages. Below the first, the rows are surely five-year groups.
YOUNGEST_OPEN_AGE, OLDEST_OPEN_AGE = 50, 110
AGE_ROWS = OLDEST_OPEN_AGE + 1
SEX_KEYS = ("male", "female", "total")


@dataclass(frozen=True, eq=False)
class SexCounts:
    """Deaths and population at ages 0, 1, 2, …, the last one open. The workbook prorates the unknown-age amounts."""

    deaths: Floats
    population: Floats
    unknown_deaths: float = 0.0
    unknown_population: float = 0.0

    def __post_init__(self) -> None:
        ages = paired_counts(self.deaths, self.population, None, "population")[2]
        unknown = as_vector([self.unknown_deaths, self.unknown_population], "unknown")
        check_amounts(unknown, Ages.single(2), "unknown")
        if not YOUNGEST_OPEN_AGE <= len(ages) - 1 <= OLDEST_OPEN_AGE:
            raise InputError(
                f"El libro admite edades simples desde 0, con un último grupo entre {YOUNGEST_OPEN_AGE}+ y "
                f"{OLDEST_OPEN_AGE}+, y estos datos terminan en {len(ages) - 1}+. Guarde la tabla como CSV.",
                f"The workbook takes single ages from 0, with a last group between {YOUNGEST_OPEN_AGE}+ and "
                f"{OLDEST_OPEN_AGE}+, and these data end at {len(ages) - 1}+. Save the table as CSV.",
            )


# By `male`, `female` and `total`. Any may be left out; without a total, the workbook adds up the other two.
RegionCounts = Mapping[str, SexCounts]


@dataclass(frozen=True, eq=False)
class TemplateData:
    """The main paste area, called `name` (the nation or any one region), and any of the states in `STATES`."""

    source: Text | str
    name: Text | str
    main: RegionCounts
    states: Mapping[str, RegionCounts] = field(default_factory=dict)

    def __post_init__(self) -> None:
        sexes = {sex for region in (self.main, *self.states.values()) for sex in region}
        if strange := sorted((set(self.states) - set(STATES)) | (sexes - set(SEX_KEYS))):
            raise InputError(
                f"El libro no tiene columnas para {listing(strange)}. Use los nombres oficiales de los 32 estados, y "
                "male, female o total.",
                f"The workbook has no columns for {listing(strange)}. Use the 32 states' official names, and male, "
                "female or total.",
            )


def example_data() -> TemplateData:
    """Mexico in 2010, as in the shipped workbooks.

    >>> example_data().name
    'Estados Unidos Mexicanos'
    """
    source = Text("INEGI, defunciones registradas y censo de 2010", "INEGI, registered deaths and the census of 2010")
    return TemplateData(source, NATION, {sex: SexCounts(*mexico_2010(sex)[1:]) for sex in ("male", "female")})
