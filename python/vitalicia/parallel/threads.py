"""Work on arrays across this process's cores: numpy lets other threads run while it computes."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")

MOST_THREADS = 4


def in_threads(work: Callable[[Part], Result], parts: Iterable[Part]) -> Iterator[Result]:
    """`map`, in order. Only a few parts are in hand at once, so memory does not grow with their number."""
    count = min(os.cpu_count() or 1, MOST_THREADS)
    started: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(count) as threads:
        for part in parts:
            started.append(threads.submit(copy_context().run, work, part))
            if len(started) > 2 * count:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
