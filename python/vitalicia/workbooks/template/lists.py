"""The drop-down lists. A cell that holds one of their words is also understood in the other language."""

from __future__ import annotations

from vitalicia.messages import Text
from vitalicia.messages.words import SEXES
from vitalicia.tables.period import METHODS
from vitalicia.workbooks.template.book import Tab, area

SEX_NAMES = {"male": Text("Hombres", "Men"), "female": Text("Mujeres", "Women"), "total": Text("Total", "Total")}
METHOD_NAMES = {key: Text(METHODS.spanish(key), key) for key in ("standard", "coale_demeny", "constant_force", "vba")}
BASIS_NAMES = {"crude": Text("brutas", "crude"), "smoothed": Text("suavizadas", "smoothed")}
TIMING_NAMES = {"arrears": Text("vencidos", "in arrears"), "advance": Text("anticipados", "in advance")}
_LISTS = {"sexes": SEX_NAMES, "methods": METHOD_NAMES, "bases": BASIS_NAMES, "timings": TIMING_NAMES}


def number_in(name: str, word: str) -> str:
    """The formula for a word's place in `list_<name>`, or 0."""
    return f"IFERROR(INDEX(list_{name}_numbers,MATCH(TRIM({word}),list_{name}_words,0)),0)"


def add_lists(tab: Tab) -> None:
    for at, (name, options) in enumerate(_LISTS.items()):
        numbers = {
            word.lower(): number
            for number, (key, text) in enumerate(options.items(), 1)
            for word in (key, text.es, text.en, *SEXES.synonyms.get(key, ()))
        }
        lists: dict[str, list[object]] = {
            "": [*options.values()],
            "_words": [*numbers],
            "_numbers": [*numbers.values()],
        }
        for column, (suffix, cells) in enumerate(lists.items(), 3 * at):
            tab.put(area(1, column), name + suffix)
            tab.put(area(2, column, len(cells)), cells, name=f"list_{name}{suffix}")
