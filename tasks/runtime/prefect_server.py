"""The Prefect server to use: the user's, or else one that lasts as long as this process.

Prefect can start one itself, but only once everything else is imported; it gives up on a slow first
start, loses the last task runs as it stops, and outlives a killed parent. This one uses the same
database, so `prefect server start` shows its runs afterwards.
"""

import asyncio
import atexit
import logging
import os
import signal
import socket
import time
import urllib.request
import warnings
from collections.abc import Callable, Iterator
from contextlib import AsyncExitStack, contextmanager
from functools import cache, cached_property

from fillplan_base.child_process import ChildProcess, tell_caller
from fillplan_base.errors import RunFailed
from fillplan_base.folders import is_writable, spare_folder
from tasks.common.passwords import masked

log = logging.getLogger(__name__)

_REMEDY = "See that the disk has room, set PREFECT_HOME to an empty folder, or run with --direct."


class CredentialsRefused(RunFailed):
    """Unlike a server that is away, trying again will not help."""


class OwnServer:
    """A server on 127.0.0.1. With a `port`, it also has a scheduler and a UI."""

    def __init__(self, port: int = 0) -> None:
        _bypass_proxy()
        self.child = ChildProcess("{}", _writable_places())
        self._serving = self.child.submit(_serve, port)

    @cached_property
    def url(self) -> str:
        """Waits until the server has started."""
        try:
            url = self._serving.next_reply()
        except Exception as error:
            self.child.stop()
            cause = str(error).partition("\n")[0]
            raise RunFailed(f"Prefect's server did not start ({cause}). {_REMEDY}") from None
        # Prefect delivers its last logs and events as Python exits, just before this is called.
        atexit.register(self.stop)
        logging.getLogger("EventsWorker").setLevel(logging.ERROR)  # It would warn that it is busy.
        return url

    def stop(self) -> None:
        if self.child.is_alive:
            time.sleep(0.5)  # for the events that the server has accepted and not yet recorded
            self.child.process.terminate()
            self.child.stop(patience=10)


_own_server = cache(OwnServer)


@contextmanager
def prefect_server(meanwhile: Callable[[], object] = lambda: None, port: int = 0) -> Iterator[str]:
    """Use the server in this block, and give its address. `meanwhile` is called while it starts."""
    # If that folder is needed, `_writable_places` warns with a remedy.
    warnings.filterwarnings("ignore", "Failed to create the Prefect home")
    import httpx
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, temporary_settings

    url, remedy = PREFECT_API_URL.value(), "Start it, unset PREFECT_API_URL, or run with --direct."
    if not url:
        if not _own_server(port).child.is_alive:
            _own_server.cache_clear()
        server = _own_server(port)
        meanwhile()
        url, remedy = server.url, _REMEDY
    try:
        with temporary_settings({PREFECT_API_URL: url}):
            with get_client(sync_client=True) as client:
                client.read_flow_runs(limit=1)  # A health check would pass without credentials.
            yield url
    except httpx.HTTPError as error:
        name, cause = f"The Prefect server at {masked(url, url)}", masked(str(error), url)
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code in (401, 403):
            raise CredentialsRefused(
                f"{name} needs credentials, and they are missing or wrong. Set "
                "PREFECT_API_AUTH_STRING to its user:password, or for Prefect Cloud "
                "PREFECT_API_KEY."
            ) from None
        raise RunFailed(f"{name} does not answer ({cause}). {remedy}") from None


def _bypass_proxy() -> None:
    """A company's proxy would otherwise be asked for the server on this machine."""
    proxies = urllib.request.getproxies()
    exempt = proxies.pop("no", "")
    if proxies and exempt != "*" and "127.0.0.1" not in exempt:
        os.environ["no_proxy"] = f"{exempt},127.0.0.1".lstrip(",")


def _writable_places() -> dict[str, str]:
    """The server's settings for its database and its UI, in case the usual places are read-only."""
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    if not is_writable(home := settings.home):
        home = spare_folder() / "prefect"
        log.warning(
            "%s cannot be written, so Prefect's records go to %s and may not last. Set "
            "PREFECT_HOME to a folder that can.",
            settings.home,
            home,
        )
    return {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(settings.profiles_path),
        "PREFECT_UI_STATIC_DIRECTORY": settings.server.ui.static_directory or str(home / "ui"),
    }


def _serve(port: int) -> None:
    """In the child: send the address once the server answers, and serve until SIGTERM."""
    listener = socket.create_server(("127.0.0.1", port))
    os.environ.setdefault("PREFECT_UI_API_URL", "/api")

    import uvicorn
    from filelock import FileLock
    from prefect.server.api.server import create_app

    async def start_and_serve() -> None:
        async with AsyncExitStack() as stack:
            # Two servers that start at once would both migrate the database.
            with FileLock(f"{os.environ['PREFECT_HOME']}/fillplan-server.lock"):
                await stack.enter_async_context(app.router.lifespan_context(app))
            # uvicorn sends itself the signal again once it has stopped, before the last records
            # are written.
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            tell_caller.get()(f"http://127.0.0.1:{listener.getsockname()[1]}/api")
            config = uvicorn.Config(app, log_level="error", lifespan="off")
            await uvicorn.Server(config).serve([listener])
        os._exit(0)  # Tearing down the modules would take seconds.

    app = create_app(ephemeral=not port, final=True)
    asyncio.run(start_and_serve())
