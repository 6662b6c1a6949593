"""A municipality as a region of `Counts`: `Colima / 06001 Armería`, with the code, the name or both."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vitalicia.data.counts import Counts
from vitalicia.messages import Text
from vitalicia.messages.words import fold

NOT_STATED = "No especificado"


class Municipality(NamedTuple):
    """`code` is INEGI's five digits. With neither code nor name, it is the whole state."""

    state: str
    code: str = ""
    name: str = ""

    @classmethod
    def of(cls, region: str) -> Municipality:
        state, _, rest = region.partition(" / ")
        coded = re.fullmatch(r"([0-9]{3,5})(?: (.*))?", rest)
        return cls(state, coded[1], coded[2] or "") if coded else cls(state, "", rest)

    @property
    def label(self) -> str:
        return " / ".join(filter(None, (self.state, f"{self.code} {self.name}".strip())))


@dataclass(frozen=True, eq=False)
class MunicipalCounts(Counts):
    """`refused` gives the fault of each municipality whose rows were left out, so that the others could be read."""

    refused: Mapping[str, Text] = field(default_factory=dict)


def identify(regions: Iterable[str]) -> dict[str, Municipality]:
    """One municipality for all the ways that files name it: by its code, or else by its name within its state.

    A name that two codes of one state share, as some do in Oaxaca, is joined to neither.
    """
    places = {region: Municipality.of(region) for region in regions}
    by_code: dict[tuple[str, str], Municipality] = {}
    by_name: dict[tuple[str, str], set[str]] = {}
    for place in sorted(places.values(), key=lambda place: not place.name):
        if place.code:
            by_code.setdefault((place.state, place.code), place)
            by_name.setdefault((place.state, _spelling(place.name)), set()).add(place.code)
    uncoded: dict[tuple[str, str], Municipality] = {}
    for region, place in places.items():
        key = place.state, _spelling(place.name)
        codes = {place.code} if place.code else by_name.get(key, set()) if place.name else set()
        places[region] = by_code[place.state, min(codes)] if len(codes) == 1 else uncoded.setdefault(key, place)
    return places


def _spelling(name: str) -> str:
    return re.sub(r"[\W_]+", "", fold(name))
