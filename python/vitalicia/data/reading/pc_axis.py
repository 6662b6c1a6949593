"""PC-Axis (.px), the format of the statistical offices of Spain, the Nordic countries and others."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

from vitalicia.data.reading import limits
from vitalicia.data.reading.grid import Grid
from vitalicia.data.reading.markup import damaged

_ENTRY = re.compile(r'\s*([A-Z][A-Z0-9-]*)(\[[^\]]*\])?(?:\(((?:"[^"]*"|[\s,])*)\))?\s*=')
_VALUE = re.compile(r'(?:"[^"]*+"|[^";]++)*+;?')


def is_pc_axis(start: str) -> bool:
    return bool(re.match(r"(charset|axis-version|codepage|language|creation-date|decimals|matrix)\s*=.*;", start))


def pc_axis_grid(text: str) -> Grid:
    """Its title and units, then a row for each figure, with a column for each variable. Other languages are skipped."""
    said: dict[tuple[str, str], list[str]] = {}
    at = 0
    while (entry := _ENTRY.match(text, at)) and entry[1] != "DATA" and (value := _VALUE.match(text, entry.end())):
        if not entry[2]:
            said[entry[1], "".join(_texts(entry[3] or ""))] = _texts(value[0])
        at = value.end()
    stub, heading = said.get(("STUB", ""), []), said.get(("HEADING", ""), [])
    if not entry or not stub + heading or not all(said.get(("VALUES", name)) for name in stub + heading):
        raise damaged("PC-Axis")
    tokens = re.findall(r'"[^"]*"|[^\s,;"]+', text[entry.end() :])
    down, across = ([said["VALUES", name] for name in names] for names in (stub, heading))
    width = math.prod(map(len, across))
    if any(("KEYS", name) in said for name in stub):
        # Rows of zeros are left out, and the others start with their values or codes.
        names = [dict(zip(said.get(("CODES", name), []), said["VALUES", name], strict=False)) for name in stub]
        starts = range(0, len(tokens), len(stub) + width)
        given = [[token.strip('"') for token in tokens[start : start + len(stub)]] for start in starts]
        keys: Iterator[tuple[str, ...]] = (tuple(map(dict.get, names, row, row)) for row in given)
        tokens = [token for start in starts for token in tokens[start + len(stub) : start + len(stub) + width]]
        expected = len(starts) * width
    else:
        keys, expected = product(*down), math.prod(map(len, down)) * width
    if len(tokens) != expected:
        raise damaged(f"PC-Axis: {len(tokens):,} / {expected:,}")
    limits.check_cells(expected, len(stub + heading) + 1)

    def rows() -> Iterator[Sequence[object]]:
        yield from ([" ".join(said.get((name, ""), []))] for name in ("UNITS", "CONTENTS", "TITLE"))
        yield [*stub, *heading, "Valor"]
        labels = ((*row, *column) for row in keys for column in product(*across))
        for label, token in zip(labels, tokens, strict=True):
            yield [*label, float(token) if re.fullmatch(r"-?[0-9]*\.?[0-9]+", token) else token.strip('"') or ".."]

    return Grid.of(rows())


def _texts(value: str) -> list[str]:
    """A long text is broken into quoted pieces with no comma between them."""
    return re.findall(r'"([^"]*)"', re.sub(r'(?<=[^,\s])"\s*\n\s*"|(?<= )"\s*\n\s*"', "", value))
