"""A Prefect server for the length of one command, when none is set up.

Prefect can start one itself, but only once everything else is imported; it gives up on a slow first
start, loses the last task runs as it stops, and outlives a killed parent. This one uses the same
database, so `prefect server start` shows its runs afterwards.
"""

import gc
import logging
import os
import pickle
import socket
import subprocess
import tempfile
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO
from uuid import UUID

from fillplan_base.errors import RunFailed
from fillplan_base.processes import (
    Child,
    how_it_ended,
    kill_child,
    pipe_to_parent,
    send,
    start_child,
)
from tasks.common.failures import interruption_behind

PATIENCE_SECONDS = 10


@contextmanager
def prefect_server(
    meanwhile: Callable[[], object] = lambda: None, port: int | None = None
) -> Iterator[str]:
    """Give the address of the user's server, or of a temporary one, once it answers.

    `meanwhile` is work to do while it starts. With a `port`, it also has a scheduler and a UI.
    """
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if url := PREFECT_API_URL.value():
        _require_answer(url)
        yield url
        return
    _bypass_proxy()
    with tempfile.TemporaryFile() as output:
        server = start_child(
            f"{__name__}:serve", str(port or 0), stdout=subprocess.PIPE, stderr=output
        )
        try:
            meanwhile()
            url = _address_of(server, output)
            with temporary_settings({PREFECT_API_URL: url}), _finishing_its_records(server):
                yield url
        finally:
            kill_child(server)


@contextmanager
def inside_flow_run(flow_run_id: str | None, flow: object) -> Iterator[None]:
    """Make the flow a subflow of a flow run that is under way in another process, if any."""
    from prefect.client.orchestration import get_client
    from prefect.context import hydrated_context
    from prefect.results import ResultStore

    if flow_run_id is None:
        yield
        return
    with get_client(sync_client=True) as client:
        flow_run = client.read_flow_run(UUID(flow_run_id))
        parent = {"flow": flow, "flow_run": flow_run, "result_store": ResultStore()}
        with hydrated_context({"flow_run_context": parent}, client):
            yield


def _bypass_proxy() -> None:
    """A company's proxy would otherwise be asked for the server on this machine."""
    proxies = urllib.request.getproxies()
    exempt = proxies.pop("no", "")
    if proxies and exempt != "*" and "127.0.0.1" not in exempt:
        os.environ["no_proxy"] = f"{exempt},127.0.0.1".lstrip(",")


def _require_answer(url: str) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise RunFailed(
                f"The Prefect server at {url} does not answer ({error}). "
                "Start it, unset PREFECT_API_URL, or run with --direct."
            )


def _address_of(server: Child, output: IO[bytes]) -> str:
    assert server.stdout
    with server.stdout as announcement, suppress(EOFError):
        return pickle.load(announcement)
    raise RunFailed(
        f"Prefect's server did not start ({how_it_ended(server, output)}). "
        "Set PREFECT_HOME to an empty folder, or run with --direct."
    )


@contextmanager
def _finishing_its_records(server: Child) -> Iterator[None]:
    """Logs, events and task runs reach the database some time after the flow has ended."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    logging.getLogger("EventsWorker").setLevel(logging.ERROR)  # It warns that it is still busy.
    seconds: float = PATIENCE_SECONDS
    try:
        yield
    except BaseException as error:
        if interruption_behind(error):
            seconds = 0.3
        raise
    finally:
        for worker in (APILogWorker, EventsWorker):
            worker.drain_all(timeout=seconds)
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(seconds)


def serve(port: str) -> None:
    """The child: send the address once the server answers, and serve until SIGTERM."""
    announcement = pipe_to_parent()
    listener = socket.create_server(("127.0.0.1", int(port)))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    os.environ.setdefault("PREFECT_UI_API_URL", "/api")
    gc.disable()  # Collecting during the start would make it a third slower.

    import asyncio

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two servers that start at once would both migrate the database.
            with FileLock(get_current_settings().home / "fillplan-server.lock"):
                await super().startup(sockets)
            gc.freeze()
            gc.enable()
            if self.started:
                send(announcement, url)

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            await asyncio.sleep(0.5)  # for the events that it has accepted and not yet recorded
            await super().shutdown(sockets)
            os._exit(0)  # Tearing down its modules would take seconds.

    app = create_app(ephemeral=port == "0", final=True)
    Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])
