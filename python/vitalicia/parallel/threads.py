"""Work on arrays across this process's cores: numpy lets other threads run while it computes."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ContextDecorator
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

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


class _OneBlasThread(ContextDecorator):
    """Holds BLAS at one thread while any of our threads needs it, and then gives the program's own setting back.

    Our matrices are too small to share out: numpy's and scipy's pools of threads only wait for each other.
    """

    def __init__(self) -> None:
        self.lock, self.running = threading.Lock(), 0

    def __enter__(self) -> None:
        with self.lock:
            if not self.running:
                self.before = [(library, library.get_num_threads()) for library in _libraries()]
                for library, _ in self.before:
                    library.set_num_threads(1)
            self.running += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.running -= 1
            for library, count in () if self.running else self.before:
                library.set_num_threads(count)


ONE_BLAS_THREAD = _OneBlasThread()


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
