"""What is done for speed changes no answer: remembered fits, warm starts, sweeps and series, on many inputs."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from threadpoolctl import threadpool_info, threadpool_limits

from tests.forecast.data import NATIONS, hmd_counts, made_up
from vitalicia import Text
from vitalicia import formulas as f
from vitalicia.forecast import auto, fit_mortality, lee_carter, methods, simulate, simulation
from vitalicia.forecast.methods import fit_history
from vitalicia.formulas.results import block_rows
from vitalicia.graduation import graduate, rates
from vitalicia.messages import announce, collect_notes
from vitalicia.parallel import remembered as memory


@pytest.fixture
def calls(monkeypatch):
    memory.forget()
    made = []
    for module, name in (
        (auto, "last_state"),
        (methods, "fit_declared"),
        (simulation, "_paths"),
        (rates, "build_model"),
    ):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, name=name, real=real: made.append(name) or real(*given))
    return made


def test_further_outputs_neither_refit_nor_redraw(calls):
    blocks = [block_rows(block) for block in made_up(range(2000, 2012), range(80, 100), seed=1)]
    for model in ("auto", "lc"):
        for horizon, output, level in (
            (5, "mx", 0.9),
            (9, "upper", 0.8),
            (5, "expectancy", 0.9),
            (5, "expectancy", 0.5),
        ):
            with collect_notes() as notes:
                f.MORTALITY_FORECAST(*blocks, horizon, model, output, level)
            assert any("only 12 years" in note.en for note in notes)
        f.MORTALITY_FIT(*blocks, model, "parameters")
    for output, level in (("table", 0.9), ("summary", 0.8)):
        f.GRADUATE(*blocks, None, "poisson", 10, 2, output, level)
    assert calls == ["last_state", "_paths", "fit_declared", "_paths", "build_model"]
    blocks[0][3][3] += 1
    f.LEE_CARTER_FORECAST(*blocks, 5)
    assert calls[5:] == ["fit_declared"]


def test_no_caller_gets_anothers_changes_or_notes(calls):
    deaths, exposure = made_up(seed=1)
    first = fit_mortality(replace(deaths, notes=(Text("mía", "mine"),)), exposure, "lc")
    kt = first.kt.copy()
    first.kt[:] = 0
    second = fit_mortality(deaths, exposure, "lc")
    assert (second.kt == kt).all() and not second.notes and calls == ["fit_declared"]
    counts = deaths.values[:, 0], exposure.values[:, 0], deaths.ages
    graduate(*counts).mx[:] = 0
    assert graduate(*counts).mx.min() > 0


def test_the_memory_is_bounded_and_repeats_what_was_announced(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 30_000)
    made = []

    @memory.remembered
    def work(number):
        made.append(number)
        announce([Text("aviso", "warning")])
        return np.zeros(1000)

    for number in (1, 2, 3, 1, 4, 1, 2):
        with collect_notes() as notes:
            work(number)
        assert len(notes) == 1
    assert made == [1, 2, 3, 4, 2]


def test_blas_runs_on_one_thread_and_is_given_back():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    memory.remembered(threads)()
    memory.forget()
    with threadpool_limits(2, "blas"):
        assert (memory.remembered(threads)(), threads()) == ({1}, {2})


@pytest.mark.parametrize("nation", NATIONS)
def test_lee_carters_shortcuts_on_a_national_series(nation, monkeypatch):
    random = np.random.default_rng(NATIONS.index(nation))
    first, sex = int(random.integers(1950, 1990)), str(random.choice(["male", "female"]))
    blocks = hmd_counts(nation, sex, (int(random.choice([0, 50])), 99), (first, first + 35))
    forecast = lee_carter(*blocks, 30)
    fit, history = forecast.fit, forecast.history
    # The sweeps stop at the maximum: the score is nothing beside its standard error.
    expected = fit.fitted().values * history.exposure
    gap, bx, kt = history.deaths - expected, fit.bx[:, 0], fit.kt[0]
    assert np.abs(bx @ gap / np.sqrt(bx**2 @ expected)).max() < 1e-3
    assert np.abs(gap @ kt / np.sqrt(expected @ kt**2)).max() < 1e-3
    redrawn = history.with_deaths(1.0 * random.poisson(history.deaths))
    assert_allclose(fit_history(redrawn, "lc", near=fit).predictor(), fit_history(redrawn, "lc").predictor(), atol=1e-5)
    quick, single = simulate(forecast, 50, 1), simulate(forecast, 50, 1, dtype=np.float32)
    monkeypatch.setattr(simulation, "_one_index", lambda *_: None)
    assert_allclose(quick, simulate(forecast, 50, 1), rtol=1e-12)
    assert_allclose(single, quick, rtol=2e-5)
