"""Published tables by name. The rates are those of the Society of Actuaries' collection (mort.soa.org)."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from vitalicia.messages import Text, listing, refusal
from vitalicia.messages.words import SEXES, fold
from vitalicia.results import Context
from vitalicia.tables.survival import SurvivalTable

_NOT_BUNDLED = re.compile(r"emss[ai][hm]?(20)?(09|12|15)|cnsf.*2013|per[mf\d]")


@dataclass(frozen=True, eq=False)
class StandardTable:
    """A published table with its identity in the SOA's collection, and the source that the SOA took it from."""

    name: str
    aliases: tuple[str, ...]
    sex: str
    country: str
    soa_id: int
    title: str
    source: str
    table: SurvivalTable


@cache
def standard_tables() -> tuple[StandardTable, ...]:
    """The bundled tables.

    >>> standard_tables()[0].name
    'EMSSAH-97'
    """
    found = []
    for entry in json.loads(Path(__file__).with_name("standard_tables.json").read_text(encoding="utf-8")):
        qx = np.array(entry.pop("qx"))
        qx.flags.writeable = False
        context = Context((entry["name"],), sex=entry["sex"])
        table = SurvivalTable(first_age=entry.pop("first_age"), qx=qx, context=context)
        found.append(StandardTable(**{**entry, "aliases": tuple(entry["aliases"])}, table=table))
    return tuple(found)


def _key(name: str) -> str:
    """Case, accents, punctuation and the language of a final word for the sex make no difference."""
    words = re.findall(r"[a-z]+|\d+", fold(name))
    return "".join([*words[:-1], SEXES.find(words[-1]) or words[-1]]) if words else ""


@cache
def _by_key() -> dict[str, StandardTable]:
    return {_key(name): one for one in standard_tables() for name in (one.name, f"SOA {one.soa_id}", *one.aliases)}


@lru_cache(maxsize=256)
def standard_table(name: str) -> SurvivalTable:
    """The table called `name`, such as `EMSSAH-97` or `SOA 2696`.

    >>> standard_table("EMSSAH-97").first_age
    15
    """
    shown = name[:60]
    key = _key(shown)
    if key in _by_key():
        return _by_key()[key].table
    if _NOT_BUNDLED.match(key):
        raise refusal("tables.not_bundled", shown=shown)
    from difflib import get_close_matches

    close = listing(dict.fromkeys(_by_key()[near].name for near in get_close_matches(key, _by_key(), 4)))
    es, en = (f" ¿Quiso decir {close}?", f" Did you mean {close}?") if close else ("", "")
    raise refusal("tables.no_such_standard", shown=shown, what=Text(es, en))
