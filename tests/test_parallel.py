"""The same result, notes and errors here, in other processes and on a cluster."""

import os
import socket
import sys

import numpy as np
import pytest

from tests.forecast.data import made_up
from tests.support import towns
from tests.support.cluster import local_cluster
from tests.support.command import vitalicia
from tests.support.shared import ROOT
from vitalicia import parallel
from vitalicia.forecast import bootstrap, forecast_mortality
from vitalicia.forecast.resampling import bootstrap_parameters
from vitalicia.messages import Ambiguity, InputError, Text, announce, collect_notes, use_language
from vitalicia.parallel import HERE, Workers
from vitalicia.tables.standard import standard_table
from vitalicia.valuation import read_portfolio, risk, simulate_portfolio, value_portfolio


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(n_workers=2, threads_per_worker=2) as address:
        yield address


@pytest.fixture(params=["processes", "cluster"])
def elsewhere(request):
    return Workers(2) if request.param == "processes" else Workers(cluster=request.getfixturevalue("cluster"))


def flags(workers):
    return ["--cluster", workers.cluster] if workers.cluster else ["--workers", workers.count]


@pytest.mark.parametrize("language", ["es", "en"])
def test_order_language_notes_and_progress_survive_the_trip(elsewhere, language):
    def work(number):
        announce([Text(f"nota {number}", f"note {number}")])
        return str(Text("hola", "hello")), number, os.getpid()

    fractions = []
    with use_language(language), collect_notes() as notes:
        words, numbers, processes = zip(*elsewhere.map(work, range(8), fractions.append), strict=True)
    assert (set(words), numbers) == ({"hola" if language == "es" else "hello"}, tuple(range(8)))
    assert [note.en for note in notes] == [f"note {number}" for number in range(8)]
    assert fractions == [done / 8 for done in range(1, 9)]
    assert os.getpid() not in processes


def test_the_first_error_is_raised_with_its_choices(elsewhere):
    def work(number):
        if number >= 3:
            raise Ambiguity(f"duda {number}", f"doubt {number}", "year", [2019, 2020]).within("Colima")

    with pytest.raises(Ambiguity) as raised:
        list(elsewhere.map(work, range(9)))
    assert (raised.value.text, raised.value.choices) == (Text("Colima: duda 3", "Colima: doubt 3"), (2019, 2020))


def test_by_default_only_a_long_job_leaves_this_process(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    assert set(Workers(None).map(lambda _: os.getpid(), range(6))) == {os.getpid()}
    monkeypatch.setattr(parallel, "_WORTH_SPREADING_SECONDS", 0)
    here = os.getpid()
    found = list(Workers(None).map(lambda number: (number, os.getpid() == here), range(6)))
    assert found == [(number, number < 2) for number in range(6)]


def test_bootstraps_are_the_same_to_the_last_bit(elsewhere):
    data = made_up(people=1e5, seed=1)
    here, there = (bootstrap_parameters(*data, "lc", 60, 4, workers=workers).values for workers in (HERE, elsewhere))
    assert np.array_equal(here, there)
    assert len(np.unique(here[:, 0])) == 60


def valued():
    book = {"age": [62.5, 70, 81], "amount": [9e4, 5e4, 7e4], "count": [900, 40, 700], "frequency": [12, 1, 12]}
    book |= {"spouse_age": [60, None, 77.2], "spouse_share": [0.9, None, 0.5]}
    return value_portfolio(read_portfolio(book), standard_table("EMSSAH-97"), 0.035)


def test_scenarios_are_the_same_to_the_last_bit(elsewhere):
    forecast = forecast_mortality(*made_up(people=1e5, seed=1), 50, "lc")

    def simulated(workers):
        refits = bootstrap(forecast, 30, 7, workers=workers)
        return simulate_portfolio(valued(), forecast, 1200, 7, refits, workers=workers).to_frame()

    assert simulated(HERE).equals(simulated(elsewhere))


def test_scenarios_do_not_depend_on_how_they_are_divided(monkeypatch):
    in_steps = simulate_portfolio(valued(), None, 1200, 7).process
    monkeypatch.setattr(risk, "_STEP", 1200)
    assert np.array_equal(simulate_portfolio(valued(), None, 1200, 7).process, in_steps)


@pytest.mark.parametrize("command", ["states", "municipalities"])
def test_batches_write_the_same_bytes_and_notes(tmp_path, elsewhere, command):
    data = towns.write(tmp_path / "data.csv", towns.tidy_rows(towns.make_towns(towns.bundled_states(3), 18)))
    found = []
    for workers in (HERE, elsewhere):
        run = vitalicia("--lang", "en", command, data, "--out", tmp_path / "out.csv", "--overwrite", *flags(workers))
        assert run.status == 0, run.err
        found.append((run.out, run.err, *(path.read_bytes() for path in sorted(tmp_path.glob("out*")))))
    assert found[0] == found[1]
    assert "Note: " in found[0][1]


def test_the_commands_that_bootstrap_and_simulate(tmp_path, elsewhere):
    deaths, exposure = made_up(people=1e5, seed=1)
    cells = zip(np.ndenumerate(deaths.values), exposure.values.flat, strict=True)
    rows = [[deaths.years[year], deaths.ages.start[age], died, lived] for ((age, year), died), lived in cells]
    past = towns.write(tmp_path / "past.csv", [["year", "age", "deaths", "exposure"], *rows])
    book = towns.write(tmp_path / "book.csv", [["age", "amount", "count"], [65, 1000, 500]])
    value = ["value", book, "--table", "EMSSAH-97", "--rate", "3%", "--deaths", past, "--output", "summary"]

    def written(*arguments):
        run = vitalicia(*arguments, "--model", "lc", "--out", tmp_path / "out.csv", "--overwrite")
        assert run.status == 0, run.err
        return (tmp_path / "out.csv").read_text(encoding="utf-8")

    for job in (["forecast", past, "--bootstrap", 30], [*value, "--scenarios", 1000, "--replicates", 30]):
        assert written(*job, "--workers", 1) == written(*job, *flags(elsewhere)) != written(*job, "--seed", 1)


def refusal(*arguments):
    run = vitalicia("--lang", "en", "states", "absent.csv", "--out", "absent/out.csv", *arguments)
    assert run.status == 2
    return run.err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--workers", "0"], "from 1 to 61"),
        (["--cluster", "my cluster"], "is not an address"),
        (["--workers", "2", "--cluster", "127.0.0.1:1"], "either --workers or --cluster"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_read(arguments, said):
    assert said in refusal(*arguments)


def test_a_scheduler_that_does_not_answer_or_has_no_workers(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 1.0)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        assert "does not answer" in refusal("--cluster", f"127.0.0.1:{ours.getsockname()[1]}")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 3.0)
    with local_cluster(n_workers=0) as empty:
        assert "has no workers" in refusal("--cluster", empty)


def test_workers_must_have_this_version(cluster, monkeypatch):
    monkeypatch.setattr("vitalicia.__version__", "0.0.0")
    assert "install Vitalicia 0.0.0 on every worker" in refusal("--cluster", cluster)


def test_without_dask(cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        Workers(cluster=cluster).check()


def test_only_the_command_line_makes_workers():
    """So no cell, button or study can name a cluster."""
    sources = (ROOT / "python" / "vitalicia").rglob("*.py")
    making = {path.parts[-2:] for path in sources if "Workers(" in path.read_text(encoding="utf-8")}
    assert making == {("parallel", "__init__.py"), ("cli", "inputs.py")}
