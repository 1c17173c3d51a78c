"""Dask's own programs, as real processes on 127.0.0.1."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import distributed
import psutil

from tests.support.commands import PATIENCE_SECONDS
from tests.support.prefect_server import free_port, started

_LOOPBACK_ONLY = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


@dataclass
class Cluster:
    address: str
    client: distributed.Client
    workers: dict[str, psutil.Process]  # by name

    def is_busy(self, name):
        known = self.client.scheduler_info()["workers"]
        [address] = (address for address, worker in known.items() if worker["name"] == name)
        return bool(self.client.processing()[address])


@contextmanager
def dask_cluster(folder, workers=2):
    """Each worker has one thread and a folder of its own, and nothing restarts it."""
    port = free_port()
    address, processes = f"tcp://127.0.0.1:{port}", {}
    with ExitStack() as stack:

        def start(name, *arguments):
            (folder / name).mkdir()
            log = folder / name / "log"
            return stack.enter_context(
                started("dask", *arguments, *_LOOPBACK_ONLY, env={}, log=log)
            )

        start("scheduler", "scheduler", f"--port={port}")
        for name in (f"worker-{number}" for number in range(workers)):
            process = start(name, "worker", address, "--nthreads=1", "--no-nanny", f"--name={name}")
            processes[name] = psutil.Process(process.pid)
        client = distributed.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        stack.enter_context(closing(client)).wait_for_workers(workers, PATIENCE_SECONDS)
        yield Cluster(address, client, processes)
