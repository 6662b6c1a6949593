"""How long oversized input takes to be handled or refused: the slowest of every argument, and of several files."""

import gc
import gzip
import tempfile
import time
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import xlsxwriter

from tests.benchmarks.measure import Measure
from tests.support.oversized import filled_column, whole_column
from vitalicia import InputError
from vitalicia.data.reading import read
from vitalicia.formulas import FORMULAS


def seconds_of(run):
    """The better of two runs if the first is slow, which may have paid for an import."""
    times = []
    while not times or (times[0] > 0.3 and len(times) < 2):
        start = time.perf_counter()
        with suppress(InputError):
            run()
        times.append(time.perf_counter() - start)
    return min(times)


def slowest(name, runs):
    seconds, which = max((seconds_of(run), which) for which, run in runs)
    return Measure(f"{name} (slowest: {which})", seconds, "within a second", seconds < 1)


def with_each_argument(change):
    for formula in FORMULAS.values():
        for argument in formula.arguments:
            if (value := change(formula.example.get(argument.name))) is not None:
                call = partial(formula.call, **{**formula.example, argument.name: value})
                yield f"{formula.name} `{argument.name}`", call


def files(folder):
    lines = b"2020,65,1\n" * 1_000_000
    with gzip.open(folder / "1 GB.csv.gz", "wb", 1) as packed:
        packed.writelines([lines] * 100)
    archive = zipfile.ZipFile(folder / "1 GB.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("a.csv", "w") as packed:
        packed.writelines([lines] * 100)
    (folder / "250 MB.csv").write_bytes(lines * 25)
    (folder / "57 million cells.csv").write_bytes(lines * 19)
    (folder / "57 million cells, Windows.csv").write_bytes(
        b"a\xf1o,edad,defunciones\r\n" + b"2020,6,1\r\n" * 19_000_000
    )
    (folder / "100 MB.html").write_bytes(b"<table>" + b"<tr><td>1</td></tr>" * 5_000_000)
    with xlsxwriter.Workbook(folder / "a cell at XFD1048576.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    return [(path.name, partial(read, path)) for path in folder.iterdir()]


def run():
    numbers, words = filled_column(65.0), filled_column("text")
    # A host hands over one such range at a time, and the collector would look through them all.
    gc.freeze()
    with tempfile.TemporaryDirectory() as folder:
        return [
            slowest("A billion, in each argument", with_each_argument(lambda _: 10**9)),
            slowest("Each range as whole columns", with_each_argument(whole_column)),
            slowest("1,048,576 numbers, in each argument", with_each_argument(lambda _: numbers)),
            slowest("1,048,576 words, in each argument", with_each_argument(lambda _: words)),
            slowest("Files over the limits", files(Path(folder))),
        ]
