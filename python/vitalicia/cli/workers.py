"""The flags that say where a long job runs. Only a command line or Python code can name a cluster."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from vitalicia.cli.app import option
from vitalicia.messages import refusal
from vitalicia.parallel import Workers


@dataclass(frozen=True)
class Running:
    workers: Annotated[
        int | None,
        option(
            "Número de procesos; por omisión, todos los núcleos si el trabajo es largo. No cambia el resultado.",
            "The number of processes; by default, every core if the job is long. It does not change the result.",
        ),
    ] = None
    cluster: Annotated[
        str | None,
        option(
            "Dirección de un planificador de Dask, como tcp://equipo:8786.",
            "The address of a Dask scheduler, such as tcp://host:8786.",
            metavar="ADDRESS",
        ),
    ] = None

    def checked(self) -> Workers:
        if self.workers is not None and self.cluster is not None:
            raise refusal("cli.workers_or_cluster")
        workers = Workers(self.workers, self.cluster)
        workers.check()
        return workers
