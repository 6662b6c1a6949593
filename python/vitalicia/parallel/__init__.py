"""Running the parts of a long job here, in other processes or on a Dask cluster, with the same result.

The parts are fixed by the job, never by the number of workers. Each runs on a pickled copy of its inputs with one BLAS
thread, wherever it runs, since both the layout of an array and the number of threads change the last bit of a product.
"""

from __future__ import annotations

import pickle
import re
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from vitalicia.messages import InputError, Language, announce, collect_notes, current_language, use_language
from vitalicia.parallel.remembered import unremembered
from vitalicia.parallel.threads import ONE_BLAS_THREAD

Part = TypeVar("Part")
Result = TypeVar("Result")

MOST_WORKERS = 61  # all that Windows can wait for
CONNECT_SECONDS = 10.0
# Starting processes takes a second or two, which a shorter job does not win back.
_WORTH_SPREADING_SECONDS = 5.0

__all__ = ["Workers"]


@dataclass(frozen=True)
class Workers:
    """Where a job runs: in `count` processes, or on the Dask scheduler at `cluster`.

    A `count` of 1 is this process. None starts here, and moves to every core once the job proves long.
    """

    count: int | None = 1
    cluster: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None and not (isinstance(self.count, int) and 1 <= self.count <= MOST_WORKERS):
            raise InputError(
                f"--workers: use un número entero entre 1 y {MOST_WORKERS}.",
                f"--workers: use a whole number from 1 to {MOST_WORKERS}.",
            )
        if self.cluster is not None and not re.fullmatch(r"((tcp|tls)://)?[\w.:\[\]-]+:[0-9]{1,5}", self.cluster):
            raise InputError(
                f"--cluster: «{self.cluster[:60]}» no es una dirección. Use la del planificador: tcp://equipo:8786.",
                f"--cluster: “{self.cluster[:60]}” is not an address. Use the scheduler's: tcp://host:8786.",
            )

    def check(self) -> None:
        """Raise now, before any long reading, if the cluster cannot do the job."""
        if self.cluster is not None:
            with _connected(self.cluster):
                pass

    def map(
        self, work: Callable[[Part], Result], parts: Sequence[Part], progress: Callable[[float], None] | None = None
    ) -> Iterator[Result]:
        """`work(part)` for each part, in order. Its notes are announced here, and its InputError is raised here."""
        with closing(self._outcomes(_pack(work), parts)) as outcomes:
            for done, packed in enumerate(outcomes, 1):
                result, error, notes = _unpack(packed)
                announce(notes)
                if error is not None:
                    raise error
                if progress:
                    progress(done / len(parts))
                yield result

    def _outcomes(self, work: Any, parts: Sequence[Any]) -> Generator[Any]:
        import joblib

        language = current_language()

        def tasks(first: int) -> Iterator[Any]:
            return (joblib.delayed(_run)(work, _pack(part), language) for part in parts[first:])

        if self.cluster is not None:
            with _connected(self.cluster) as client, joblib.parallel_config("dask", client=client):
                yield from _quietly(joblib.Parallel(-1, return_as="generator", batch_size=1)(tasks(0)))
            return
        count, done, started = self.count or min(joblib.cpu_count(), MOST_WORKERS), 0, time.perf_counter()
        while done < len(parts) and (count == 1 or self.count is None):
            # The first part pays for the imports, so it says nothing of the rest.
            if count > 1 and done > 1:
                left = (time.perf_counter() - started) / (done - 1) * (len(parts) - done)
                if left > _WORTH_SPREADING_SECONDS:
                    break
            yield _run(work, _pack(parts[done]), language)
            done += 1
            started = time.perf_counter() if done == 1 else started
        if done < len(parts):
            yield from _quietly(joblib.Parallel(count, "loky", return_as="generator", batch_size=1)(tasks(done)))


HERE = Workers()


def _quietly(outcomes: Generator[Any]) -> Iterator[Any]:
    """joblib warns of the parts that an error leaves undone, which would stand before the error's own message."""
    try:
        while (outcome := next(outcomes, None)) is not None:
            yield outcome
    finally:
        with warnings.catch_warnings(action="ignore"):
            outcomes.close()


def _pack(thing: object) -> Any:
    """As an array of bytes, which joblib hands to each worker only once if it is large."""
    from joblib import wrap_non_picklable_objects

    return np.frombuffer(pickle.dumps(wrap_non_picklable_objects([thing], keep_wrapper=False)), np.uint8)


def _unpack(packed: Any) -> Any:
    return pickle.loads(packed)[0]


def _run(work: Any, part: Any, language: Language) -> Any:
    with use_language(language), collect_notes() as notes, ONE_BLAS_THREAD, unremembered():
        try:
            return _pack((_unpack(work)(_unpack(part)), None, notes))
        except InputError as error:
            return _pack((None, error, notes))


def _version() -> str:
    from vitalicia import __version__

    return __version__


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--cluster necesita Dask. Instálelo con: pip install "dask[distributed]"',
            '--cluster needs Dask. Install it with: pip install "dask[distributed]"',
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"--cluster: el planificador de {address} no responde. Revise la dirección y que «dask scheduler» esté en "
            "marcha, o quite --cluster.",
            f"--cluster: the scheduler at {address} does not answer. Check the address and that “dask scheduler” is "
            "running, or drop --cluster.",
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"--cluster: {address} no tiene trabajadores. Inicie alguno con «dask worker {address}».",
                f"--cluster: {address} has no workers. Start one with “dask worker {address}”.",
            ) from None
        try:
            versions = set(client.run(_version).values())
        except ImportError:
            versions = set()
        if versions != {_version()}:
            raise InputError(
                f"--cluster: instale Vitalicia {_version()} en todos los trabajadores de {address}.",
                f"--cluster: install Vitalicia {_version()} on every worker of {address}.",
            )
        yield client
