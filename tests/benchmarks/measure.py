"""What every benchmark shares."""

import os
import time
import tracemalloc
from typing import NamedTuple

from vitalicia.parallel.remembered import forget

# On a busy machine, BENCHMARK_CLOCK=cpu times the short jobs by the processor time that they use.
CLOCK = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "cpu" else time.perf_counter


class Measure(NamedTuple):
    """One row of the report. `target` is in words; `met` covers both the target and agreement with the peer."""

    name: str
    seconds: float
    target: str
    met: bool
    peer: str = ""
    peer_seconds: float | None = None
    megabytes: float | None = None


def best_time(run, make_input=tuple, repeats=5):
    """The least time of `run(*make_input())` after one warm-up, on a fresh input each time, and its last result.

    No fit is remembered but those that `make_input` makes.
    """
    times = []
    for _ in range(repeats + 1):
        forget()
        arguments = make_input()
        start = CLOCK()
        result = run(*arguments)
        times.append(CLOCK() - start)
    return min(times[1:]), result


def in_turns(ours, theirs, rounds):
    """Each side's best of several `best_time` calls, taken in turns, since a shared machine's speed drifts."""
    timed = [(ours(), theirs()) for _ in range(rounds)]
    return [min(side, key=lambda found: found[0]) for side in zip(*timed, strict=True)]


def peak_megabytes(run):
    """The most that Python and numpy hold at once during `run()`."""
    forget()
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
