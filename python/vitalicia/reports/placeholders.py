"""`{{names}}` in layouts and forms. A name is only ever looked up: there are no expressions."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from vitalicia import __version__
from vitalicia.messages import InputError, Text, listing, refusal
from vitalicia.reports.blocks import shown
from vitalicia.results import period
from vitalicia.study.results import Columns, Results
from vitalicia.study.schema import suggestion

PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
_PLACES = re.compile(r"(.*?)\s*:\s*([0-9])(%?)")


@dataclass(frozen=True)
class Placeholders:
    values: Mapping[str, Any]
    tables: Mapping[str, Columns]

    @classmethod
    def of(cls, results: Results, created: str) -> Placeholders:
        study, years = results.study, next(iter(results.bases.values())).years
        about = {"title": results.title, "region": results.sources.region.name, "years": period(years)}
        about |= {"created": created, "version": __version__}
        about |= {"currency": (study.interest and study.interest.currency) or ""}
        signing = {f"signature_{name}": value for name, value in asdict(study.signature).items()}
        names = {f"product_{n}_name": one.product.name or "" for n, one in enumerate(results.products, 1)}
        return cls(
            {**about, "rate": study.rate, "seed": study.seed, **signing, **names, **results.values}, results.tables
        )

    def find(self, name: str) -> Any:
        """A value; or rows, for `table` (with its header) and `table.column`. `table.column.row` is one cell."""
        if name in self.values:
            return self.values[name]
        first, *rest = name.split(".", 2)
        if first not in self.tables:
            known = Text(" Valores: ", " Values: ") + ", ".join(self.values) + Text(". Tablas: ", ". Tables: ")
            raise _unknown(name, suggestion(first, [*self.values, *self.tables]) + known + ", ".join(self.tables))
        table = self.tables[first]
        if not rest:
            return [list(table), *map(list, zip(*table.values(), strict=True))]
        if rest[0] not in table:
            known = Text(f" Columnas de {first}: ", f" The columns of {first}: ") + listing(table, 20)
            raise _unknown(name, suggestion(rest[0], table) + known)
        if len(rest) == 1:
            return [[cell] for cell in table[rest[0]]]
        rows = [str(cell) for cell in next(iter(table.values()))]
        if rest[1] not in rows:
            known = Text(f" Filas de {first}: ", f" The rows of {first}: ") + listing(rows, 12)
            raise _unknown(name, known + (f" {rows[-1]}" if len(rows) > 12 else ""))
        return table[rest[0]][rows.index(rest[1])]

    def fill(self, words: str) -> str:
        """Text with its placeholders replaced. `{{e0_male:2}}` has two decimals, and `{{rate:1%}}` is a percentage."""
        if "{{" in PLACEHOLDER.sub("", words):
            raise InputError("hay un {{ sin su }}. Ciérrelo.", "there is a {{ without its }}. Close it.")
        return PLACEHOLDER.sub(lambda match: self._worded(match[1]), words)

    def _worded(self, name: str) -> str:
        styled = _PLACES.fullmatch(name)
        value = self.find(styled[1] if styled else name)
        if isinstance(value, list):
            raise refusal("reports.table_placeholder", name=name)
        if styled:
            return shown(value, int(styled[2]), bool(styled[3]))
        return str(value) if type(value) is int else shown(value)

    def cell(self, words: str) -> Any:
        """What a form's cell becomes: a placeholder alone keeps its type, and anything else is text."""
        alone = PLACEHOLDER.fullmatch(words.strip())
        return self.find(alone[1]) if alone and not _PLACES.fullmatch(alone[1]) else self.fill(words)


def _unknown(name: str, help_text: Text) -> InputError:
    message = Text(f"no existe el marcador «{name[:80]}».", f"there is no placeholder “{name[:80]}”.") + help_text + "."
    return InputError(message.es, message.en)
