"""Ten times the policies, records, regions or scenarios; and 2,500 municipalities in a minute."""

import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measure import Measure, best_time, peak_megabytes
from tests.benchmarks.valuation import RATE, as_rows, book
from tests.support import towns
from tests.support.command import vitalicia
from vitalicia import formulas
from vitalicia.data.reading import read
from vitalicia.forecast.us_rates import us_rates
from vitalicia.formulas.results import block_rows

MOST_TIMES = 13


def tenfold(what, count, job, bytes_each):
    """`job(count)` gives the work to time. The larger may hold `bytes_each` more for each thing added, and no more."""
    (small, little), (large, much) = (
        (best_time(work, repeats=2)[0], peak_megabytes(work)) for work in map(job, (count // 10, count))
    )
    each = 1e6 * (much - little) / (0.9 * count)
    name = (
        f"{count:,} {what}: {large / small:.1f} times the time of a tenth, and {max(each, 0):,.0f} bytes more for each"
    )
    target = f"under {MOST_TIMES} times and {bytes_each:,} byte{'s' * (bytes_each > 1)}"
    return Measure(name, large, target, large < MOST_TIMES * small and each < bytes_each, megabytes=much)


def policies(count):
    return partial(formulas.PORTFOLIO_VALUE, as_rows(book(count)), "EMSSAH-97", RATE, "EMSSAM-97")


def scenarios(count):
    arguments = as_rows(book(300)), "EMSSAH-97", RATE, "EMSSAM-97"
    return partial(formulas.PORTFOLIO_RISK, *arguments, deaths=block_rows(us_rates("male")), scenarios=count)


def records(folder, count):
    random = np.random.default_rng(count)
    codes = {"ent_resid": (1, 33), "sexo": (1, 3), "edad": (4001, 4101), "anio_regis": (2020, 2021)}
    frame = pd.DataFrame({name: random.integers(*span, count) for name, span in codes.items()})
    frame.to_csv(folder / f"{count}.csv", index=False)
    return partial(read, folder / f"{count}.csv")


def municipal_files(folder, count):
    """Death records and a census export, with as many municipalities to a state as Mexico has."""
    made = towns.make_towns(towns.bundled_states(round(count / 78)), count)
    deaths = towns.write(folder / f"deaths-{count}.csv", towns.record_rows(made))
    census = towns.write(folder / f"census-{count}.csv", towns.export_rows(made, "people"), "latin-1")
    return made, ["municipalities", deaths, census, "--out", folder / "tables.csv", "--overwrite"]


def regions(folder, count):
    arguments = municipal_files(folder, count)[1]

    def work():
        found = vitalicia(*arguments, "--workers", 1)
        assert found.status == 0, found.err

    return work


def whole_country(folder):
    """As a user runs it: a new process, from the files to the files."""
    made, arguments = municipal_files(folder, 2500)
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "vitalicia", *arguments, "--workers", "2"], check=True, capture_output=True)
    seconds, found = time.perf_counter() - start, pd.read_csv(folder / "tables-summary.csv")
    truth = np.array([towns.expectancy(mx) for town in made for mx in town.mx])
    met = found["e0"].count() == 5000 and found["e0_lower"].lt(truth).mul(found["e0_upper"].gt(truth)).mean() > 0.9
    name = "2,500 municipalities by sex, read, graduated, closed and written"
    return Measure(name, seconds, "under a minute on two cores", bool(met and seconds < 60))


def run():
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        folder = Path(name)
        return [
            whole_country(folder),
            # A policy is 13 numbers, held as read, as checked and as admitted, beside its 10 cells.
            tenfold("policies", 1_000_000, policies, 500),
            # Records are counted as they stream past.
            tenfold("death records", 5_000_000, partial(records, folder), 1),
            # Two tables of 8 columns by 121 ages are 15,500 bytes; the rest is the counts while they are read.
            tenfold("municipalities", 2500, partial(regions, folder), 40_000),
            # A scenario leaves a dozen numbers.
            tenfold("scenarios", 20_000, scenarios, 200),
        ]
