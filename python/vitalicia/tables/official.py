"""The catalogue of official tables: what each is, whether it is superseded, and a few values to tell it by."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from vitalicia.messages import Text, wording
from vitalicia.messages.words import fold

CHECK_AGES = (40, 65, 85)
FACTOR_AGE = 65
# Gazettes print q to six decimals, and Spain's λ to four.
SAME_RATE, SAME_FACTOR = 1e-6, 6e-5


@dataclass(frozen=True)
class OfficialTable:
    """One sex's table of a `family`. The fields are explained in official.toml."""

    family: str
    name: str
    sex: str
    q: Sequence[float]
    claims: str
    instrument: str
    where: str
    factor: float | None = None
    base_year: int | None = None
    convention: str | None = None
    superseded_by: Sequence[str] = ()
    caveat: str = ""
    doubt: str = ""

    def distance(self, rates: Sequence[float]) -> float:
        """The largest difference from q at the check ages."""
        return max(abs(own - other) for own, other in zip(self.q, rates, strict=True))

    def is_claimed_by(self, name: str) -> bool:
        """Whether a table's or a file's name has this family's, from the start of any of its words."""
        words = re.findall(r"[a-z0-9]+", fold(name))
        return any(re.match(self.claims, "".join(words[at:])) for at in range(len(words)))

    def price_warning(self) -> tuple[Text, ...]:
        if not self.superseded_by:
            return ()
        later = next(one for one in official_tables() if one.family == self.superseded_by[0])
        warning = wording(
            "official.superseded",
            family=self.family,
            later=" / ".join(self.superseded_by),
            instrument=later.instrument,
            caveat=wording(f"official_terms.{self.caveat}") if self.caveat else "",
            where=wording(f"official_terms.{later.where}"),
        )
        return (warning,)


@cache
def official_tables() -> tuple[OfficialTable, ...]:
    families = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return tuple(
        OfficialTable(family, **table, **facts) for family, facts in families.items() for table in facts.pop("tables")
    )


@cache
def price_warnings() -> frozenset[Text]:
    """Every warning of a price on a superseded table."""
    return frozenset(note for one in official_tables() for note in one.price_warning())


def with_rates(rates: Sequence[float]) -> list[OfficialTable]:
    """The tables that have these q at the check ages."""
    near = (one for one in official_tables() if abs(one.q[1] - rates[1]) <= SAME_RATE)
    return [one for one in near if one.distance(rates) <= SAME_RATE]
