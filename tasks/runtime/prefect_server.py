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
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any
from uuid import UUID

from fillplan_base.errors import RunFailed
from fillplan_base.folders import is_writable, spare_folder
from fillplan_base.processes import (
    Child,
    how_it_ended,
    kill_child,
    pipe_to_parent,
    send,
    start_child,
)
from tasks.common.failures import interruption_behind
from tasks.common.passwords import masked

log = logging.getLogger(__name__)

PATIENCE_SECONDS = 10


class CredentialsRefused(RunFailed):
    """Unlike a server that is away, this does not pass."""


@contextmanager
def prefect_server(
    meanwhile: Callable[[], object] = lambda: None, port: int | None = None
) -> Iterator[str]:
    """Give the address of the user's server, or of a temporary one, once it answers.

    `meanwhile` is work to do while it starts. With a `port`, it also has a scheduler and a UI.
    """
    # As it is imported. If that home is needed, there is a warning with a remedy.
    warnings.filterwarnings("ignore", "Failed to create the Prefect home")
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if url := PREFECT_API_URL.value():
        _require_answer(url)
        yield url
        return
    _bypass_proxy()
    with tempfile.TemporaryFile() as output:
        streams: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": output}
        server = start_child(f"{__name__}:serve", str(port or 0), env=_writable_places(), **streams)
        try:
            meanwhile()
            url = _address_of(server, output)
            with temporary_settings({PREFECT_API_URL: url}), _finishing_its_records(server):
                _require_answer(url)  # It too asks for credentials, if the settings say so.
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
    import httpx
    from prefect.client.base import ServerType
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
        if not error and client.server_type is not ServerType.CLOUD:
            try:
                client.hello()  # The health check passes without credentials.
            except httpx.HTTPError as refusal:
                error = refusal
    if not error:
        return
    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
    server = f"The Prefect server at {masked(url, url)}"
    if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        raise CredentialsRefused(
            f"{server} needs credentials, and they are missing or wrong. Set "
            "PREFECT_API_AUTH_STRING to its user:password, or for Prefect Cloud PREFECT_API_KEY."
        )
    raise RunFailed(
        f"{server} does not answer ({masked(str(error), url)}). "
        "Start it, unset PREFECT_API_URL, or run with --direct."
    )


def _writable_places() -> dict[str, str]:
    """The server keeps its database in Prefect's home, and builds its UI in the installation."""
    import prefect
    from prefect.settings import get_current_settings

    settings, places = get_current_settings(), {}
    if not is_writable(home := settings.home):
        home = spare_folder() / "prefect"
        places = {"PREFECT_HOME": str(home), "PREFECT_PROFILES_PATH": str(settings.profiles_path)}
        log.warning(
            "%s cannot be written, so Prefect's records go to %s and may not last. Set "
            "PREFECT_HOME to a folder that can.",
            settings.home,
            home,
        )
    if not (
        settings.server.ui.static_directory or is_writable(prefect.__ui_static_subpath__.parent)
    ):
        places["PREFECT_UI_STATIC_DIRECTORY"] = str(home / "ui")
    return places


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
