"""Doing a long computation once for each distinct input, since every output of a formula asks for it again."""

from __future__ import annotations

import functools
import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np

from vitalicia.messages import announce, collect_notes
from vitalicia.parallel.threads import ONE_BLAS_THREAD

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_BYTES, MOST_RESULTS = 64_000_000, 2_000

_results: OrderedDict[bytes, bytes] = OrderedDict()
_lock = threading.Lock()
_skipped: ContextVar[bool] = ContextVar("unremembered", default=False)


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a pure function of arrays, dataclasses and plain values. It runs on one BLAS thread.

    Results are kept pickled, by the content of the arguments, so no caller can change what another gets. The notes
    that it announces are announced every time. The least recently used go first.
    """

    @functools.wraps(function)
    def call(*given: Arguments.args, **named: Arguments.kwargs) -> Result:
        if _skipped.get():
            with ONE_BLAS_THREAD:
                return function(*given, **named)
        digest = hashlib.sha256(f"{function.__module__}.{function.__qualname__}".encode())
        _feed(digest.update, (given, named))
        with _lock:
            if packed := _results.get(key := digest.digest()):
                _results.move_to_end(key)
        if not packed:
            with ONE_BLAS_THREAD, collect_notes() as said:
                packed = pickle.dumps((function(*given, **named), said), pickle.HIGHEST_PROTOCOL)
            _keep(key, packed)
        result, said = pickle.loads(packed)
        announce(said)
        return result

    return call


def _feed(update: Callable[[Any], None], value: Any) -> None:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        update(f"{value.dtype.str}{value.shape}".encode())
        update(value.tobytes())
    elif value is None or isinstance(value, str | int | float | slice | np.number):
        update(f"{value!r},".encode())
    else:
        if is_dataclass(value):
            parts = [getattr(value, field.name) for field in fields(value)]
        elif isinstance(value, Mapping | tuple | list):
            parts = list(value.items() if isinstance(value, Mapping) else value)
        else:
            raise TypeError(f"the content of a {type(value).__name__} is not known")
        update(f"{type(value).__name__}[{len(parts)}]".encode())
        for part in parts:
            _feed(update, part)


def _keep(key: bytes, packed: bytes) -> None:
    with _lock:
        _results[key] = packed
        size = sum(map(len, _results.values()))
        while size > MOST_BYTES or len(_results) > MOST_RESULTS:
            size -= len(_results.popitem(last=False)[1])


@contextmanager
def unremembered() -> Iterator[None]:
    """For inputs that will not come again, such as a bootstrap's, which would only push the others out."""
    token = _skipped.set(True)
    try:
        yield
    finally:
        _skipped.reset(token)


def forget() -> None:
    with _lock:
        _results.clear()
