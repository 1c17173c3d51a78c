"""Keeping Prefect's list of flow runs true. It would show a killed one as running for ever."""

import datetime as dt
import logging
from typing import Any
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas import FlowRun, StateType, filters
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Crashed, Scheduled

from tasks.store import database
from tasks.store.folder import OutputFolder

log = logging.getLogger(__name__)

_UNDER_WAY = (StateType.PENDING, StateType.RUNNING, StateType.CANCELLING)


def announce(own: FlowRun, name: str, folder: OutputFolder) -> None:
    """Name this flow run, and close the recent ones that the history knows to have failed."""
    query = """
        select flow_run_id, error from runs where status = 'failed' and flow_run_id <> ?
        order by finished_at desc limit 20
    """
    causes = {UUID(row["flow_run_id"]): row["error"] for row in _runs(folder, query, str(own.id))}
    own.name = name
    try:
        with get_client(sync_client=True) as client:
            client.update_flow_run(own.id, name=name)
            for killed in _flow_runs(client, _UNDER_WAY, id={"any_": [*causes]}) if causes else ():
                client.set_flow_run_state(killed.id, Crashed(message=causes[killed.id]))
    except httpx.HTTPError as error:
        log.warning(
            "The run goes on, though Prefect's server does not answer (%s).", type(error).__name__
        )


def resume_deployment(deployment_id: UUID, folder: OutputFolder) -> None:
    """As its runner starts: close the runs that the last one left, and repeat the last of them."""
    if folder.is_in_use():
        return
    own = {"any_": [deployment_id]}
    with get_client(sync_client=True) as client:
        for flow_run in _flow_runs(client, _UNDER_WAY, deployment_id=own):
            client.set_flow_run_state(flow_run.id, Crashed(message="Killed with fillplan serve."))
        ended = (StateType.COMPLETED, StateType.FAILED, StateType.CRASHED, StateType.CANCELLED)
        past = {"before_": dt.datetime.now(dt.UTC)}
        for last in _flow_runs(client, ended, deployment_id=own, expected_start_time=past)[:1]:
            if _deserves_another_try(last, folder):
                log.warning("%s was cut off, and starts again.", last.name)
                client.set_flow_run_state(last.id, Scheduled(), force=True)


def _deserves_another_try(flow_run: FlowRun, folder: OutputFolder) -> bool:
    """Only one, in case the run itself brings the machine down. Not if it was planned by hand."""
    query = "from runs where status = 'published' and finished_at > timezone('UTC', ?::timestamptz)"
    # A reboot cancels a run, as a person may, and only the message tells them apart.
    by_shutdown = bool(flow_run.state and "shutting down" in (flow_run.state.message or ""))
    return (
        (flow_run.state_type is StateType.CRASHED or by_shutdown)
        and flow_run.run_count < 2
        and not _runs(folder, query, str(flow_run.expected_start_time))
    )


def _runs(folder: OutputFolder, query: str, *parameters: object) -> list[database.Row]:
    if not folder.history.exists():
        return []
    with database.reading(folder) as db:
        return database.rows(db, query, *parameters)


def _flow_runs(client: Any, states: tuple[StateType, ...], **criteria: Any) -> list[FlowRun]:
    """The last to be due comes first."""
    wanted = filters.FlowRunFilter.model_validate({"state": {"type": {"any_": states}}} | criteria)
    return client.read_flow_runs(flow_run_filter=wanted, sort=FlowRunSort.EXPECTED_START_TIME_DESC)
