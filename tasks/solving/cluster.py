"""Sends requests to a Dask scheduler. Dask itself reruns the requests of a worker that is lost."""

import asyncio
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.parse import urlsplit

import distributed
from prefect.context import TaskRunContext
from prefect.settings import PREFECT_API_URL
from prefect.states import State
from prefect_dask import DaskTaskRunner

from fillplan_base.errors import RunFailed
from tasks.common.failures import interruption_behind
from tasks.runs.orchestration import as_task, under_prefect
from tasks.solving import worker
from tasks.solving.request import SolveRequest

log = logging.getLogger(__name__)

Result = TypeVar("Result")

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_POLL_SECONDS = 0.2


def solve_on_cluster(
    address: str, timeout: float, requests: Sequence[SolveRequest[Result]], seconds: float | None
) -> dict[int, Result | Exception]:
    """The outcomes by position. If the cluster fails, those that it gave until then."""
    outcomes: dict[int, Result | Exception] = {}
    try:
        with DaskTaskRunner(address=address, client_kwargs={"timeout": timeout}) as runner:
            threads = _threads(runner.client, timeout)
            _require_same_version(runner.client)
            log.info("Sending %d solves to %d Dask threads at %s.", len(requests), threads, address)
            if seconds is not None:
                share = seconds * min(1.0, threads / len(requests))
                requests = [request.within(share) for request in requests]
            for position, outcome in _as_finished(
                runner.client, _submit(runner, requests), timeout
            ):
                outcomes[position] = outcome
                if seconds is None:
                    log.info("%s: finished on Dask.", requests[position].name)
    except Exception as error:
        # Dask's own time-outs come about by cancelling.
        if not isinstance(interruption_behind(error), asyncio.CancelledError | None):
            raise
        reason = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        log.warning("Dask at %s is of no use: %s. Solving on this machine.", address, reason)
    return outcomes


def _threads(client: distributed.Client, timeout: float) -> int:
    """The threads of all workers, once there is any."""
    try:
        client.wait_for_workers(1, timeout=timeout)
    except TimeoutError:
        raise RunFailed(f"it has had no worker for {timeout:g} s") from None
    return max(1, sum(client.nthreads().values()))


def _require_same_version(client: distributed.Client) -> None:
    """Another version could read the same data and give another plan."""
    own = version("fillplan")
    for address, theirs in client.run(version, "fillplan", on_error="return").items():
        if isinstance(theirs, ImportError | str) and theirs != own:
            raise RunFailed(f"the worker at {address} does not have fillplan {own}")


def _submit(
    runner: DaskTaskRunner, requests: Sequence[SolveRequest[Any]]
) -> list[distributed.Future]:
    client = runner.client
    if not (under_prefect() and can_report(list(client.nthreads()), PREFECT_API_URL.value())):
        return [
            client.submit(worker.outcome_on_worker, request, pure=False) for request in requests
        ]
    # Prefect would send along the arguments of the calling task, which hold files and processes.
    caller = TaskRunContext.get()
    with caller.model_copy(update={"parameters": {}}) if caller else nullcontext():
        solve = as_task(worker.solve_on_worker, "{request.name}")
        return [runner.submit(solve, {"request": request}).wrapped_future for request in requests]


def can_report(workers: Sequence[str], prefect_url: str | None) -> bool:
    """Whether workers can record task runs: a Prefect server on loopback serves no other host."""
    return urlsplit(prefect_url or "").hostname not in (*_LOOPBACK, None) or all(
        urlsplit(address).hostname in _LOOPBACK for address in workers
    )


def _as_finished(
    client: distributed.Client, futures: list[distributed.Future], timeout: float
) -> Iterator[tuple[int, Any]]:
    waiting = dict(enumerate(futures))
    while waiting:
        finished = [position for position, future in waiting.items() if future.done()]
        if not finished:
            time.sleep(_POLL_SECONDS)
            _threads(client, timeout)
        for position in finished:
            # Dask would wait for ever to make a result again that was lost with the last worker.
            found = waiting.pop(position).result(timeout=timeout)
            is_state = isinstance(found, State)
            yield position, found.result(raise_on_failure=False) if is_state else found
