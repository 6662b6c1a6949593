"""INEGI's downloads, read once."""

from functools import cache

from tests.support.fake_host import FakeHost
from tests.support.shared import shared
from vitalicia.actions import press
from vitalicia.data.catalogue import Catalogue
from vitalicia.data.merging import combine
from vitalicia.data.reading import read

SAN_LUIS = ("slp_defunciones_1990-2024.xlsx", "slp_censo2010.xlsx", "slp_censo2020.xlsx")


def paths(*names):
    return [shared(f"data/inegi/{name}") for name in names]


@cache
def catalogue(*names):
    return Catalogue(combine(map(read, paths(*names))))


@cache
def _imported_rows(*names):
    host = FakeHost(files=paths(*names))
    assert press("import_data", host), host.failures
    return host.rows


def host_with(*names):
    """A workbook into which these files have been imported."""
    return FakeHost({name: [list(row) for row in rows] for name, rows in _imported_rows(*names).items()})
