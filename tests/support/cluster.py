"""A Dask cluster of our own, on loopback."""

from contextlib import contextmanager

from distributed import LocalCluster

LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "protocol": "tcp://"}
# Dask opens a port for health checks even with no dashboard.
LOOPBACK["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@contextmanager
def local_cluster(**size):
    """Yields the scheduler's address."""
    with LocalCluster(**size, **LOOPBACK) as started:
        yield started.scheduler_address
