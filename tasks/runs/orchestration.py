"""How a run meets Prefect. Outside a flow run, the same steps are plain function calls.

Prefect takes over a second to import, so it is imported only where a flow run is under way.
"""

import datetime as dt
import functools
import inspect
import logging
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from fillplan_base.errors import InputRejected
from tasks.common.failures import cause_of, is_foreseen
from tasks.common.passwords import refuse_passwords
from tasks.common.weeks import week_at
from tasks.inputs.settings_file import load_settings
from tasks.runs.run import Run, open_run
from tasks.settings import Settings

if TYPE_CHECKING:
    from prefect.context import FlowRunContext

log = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def under_prefect() -> bool:
    return _flow_run_context() is not None


def _flow_run_context() -> "FlowRunContext | None":
    if "prefect.context" not in sys.modules:
        return None
    from prefect.context import FlowRunContext

    return FlowRunContext.get()


def step(
    run_name: str, doing: str = "", after: Sequence[str] = ()
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make a function a Prefect task. `run_name` may hold its arguments: `{run.first_week}`.

    `doing` goes into the journal of the first argument, which is a Run or has one as `run`.
    Prefect draws an arrow for each argument that a task gave. With `after`, it does so for those
    arguments alone, and does not search the others, which are large.
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @functools.wraps(function)
        def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            if doing:
                cast(Run, getattr(args[0], "run", args[0])).journal.step(doing)
            if not under_prefect():
                return function(*args, **kwargs)
            from prefect.utilities.annotations import opaque, quote

            given = inspect.signature(function).bind(*args, **kwargs).arguments
            if after:
                given = {k: opaque(v) if k in after else quote(v) for k, v in given.items()}
            return as_task(function, run_name)(**given)

        return call

    return decorate


@functools.cache
def as_task(function: Callable[..., Any], run_name: str) -> Any:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

    # Files change between runs, so a cached result would be stale.
    return task(task_run_name=run_name, cache_policy=NO_CACHE, persist_result=False)(function)


@contextmanager
def start_run(
    input_path: Path,
    out_dir: Path,
    week: str | None,
    overrides: Mapping[str, object] | None,
    opener: Callable[..., AbstractContextManager[Run]] = open_run,
    title: str = "Plan",
) -> Iterator[Run]:
    """Open the run of the week in which the flow run was due, or else of this week."""
    given = {**(overrides or {}), **({"first_week": week} if week is not None else {})}
    read_settings = functools.partial(_settings, input_path, given)
    if not ((context := _flow_run_context()) and (flow_run := context.flow_run)):
        with opener(out_dir, read_settings) as run:
            yield run
        return
    from tasks.runs.flow_runs import announce

    with _logging_to_prefect():
        deployment = None
        if flow_run.deployment_id:
            _require_absolute(input_path=input_path, out_dir=out_dir)
            deployment = context.client.read_deployment(flow_run.deployment_id)
        read_settings = functools.partial(read_settings, flow_run.expected_start_time, deployment)
        with opener(out_dir, read_settings, str(flow_run.id)) as run:
            announce(flow_run, f"{title} {run.first_week}", run.folder)
            yield run


def _require_absolute(**paths: Path) -> None:
    """A worker runs the flow in a folder that it deletes afterwards, with any plan in it."""
    if faults := [
        f"{name} is {str(path)!r}. Give the deployment an absolute path."
        for name, path in paths.items()
        if not path.is_absolute()
    ]:
        raise InputRejected(faults)


def _settings(
    input_path: Path,
    overrides: Mapping[str, object],
    scheduled_time: dt.datetime | None = None,
    deployment: Any = None,
) -> Settings:
    refuse_passwords(overrides)  # A run of a deployment has passed no other guard.
    due = scheduled_time or dt.datetime.now(dt.UTC)
    schedules = deployment.schedules if deployment else []
    zone = schedules[0].schedule.timezone if schedules else None
    settings = load_settings(input_path, overrides, lambda own: week_at(due, own.timezone or zone))
    is_pinned = settings.first_week != week_at(due, settings.timezone or zone)
    if is_pinned and deployment and "first_week" not in overrides:
        log.warning("fillplan.toml sets first_week, so every run plans that week. Remove it.")
    return settings.model_copy(update={"timezone": settings.timezone or zone})


@contextmanager
def _logging_to_prefect() -> Iterator[None]:
    """Show what the steps log in the log of the flow run."""
    from prefect.logging.handlers import APILogHandler

    # The filters stay, since Prefect logs an error once more after the flow has ended.
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_in_plain_words)
    logging.getLogger("prefect.task_runs").addFilter(_is_news)
    logger, handler = logging.getLogger("tasks"), APILogHandler()
    logger.setLevel(logger.level or logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _in_plain_words(record: logging.LogRecord) -> bool:
    """Take the traceback off Prefect's account of an error that explains itself."""
    error = record.exc_info[1] if record.exc_info else None
    if error and is_foreseen(error):
        record.msg, record.args, record.exc_info = cause_of(error), None, None
    return True


def _is_news(record: logging.LogRecord) -> bool:
    """With a task for each week, these lines would be most of the log."""
    return not record.getMessage().startswith("Finished in state Completed")
