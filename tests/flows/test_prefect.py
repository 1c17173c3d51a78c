"""The flow under real Prefect servers: deployed, served, and with none set up."""

import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import threading
from contextlib import closing
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import httpx
import psutil
import pytest
from prefect.settings import (
    PREFECT_API_AUTH_STRING,
    PREFECT_API_URL,
    PREFECT_HOME,
    temporary_settings,
)

from fillplan_base.errors import InputRejected, RunFailed
from flows.backtest import backtest
from flows.compare import compare_methods
from flows.scenarios import scenarios
from flows.weekly import weekly_plan
from tasks.runs.journal import Journal, unrecorded
from tasks.runtime.prefect_server import OwnServer
from tasks.store.folder import OutputFolder
from tests.support.checkout import ROOT
from tests.support.commands import Command, invoke, spin_under_prefect, wait_until
from tests.support.documents import examples
from tests.support.prefect_server import Api, call, free_port, started
from tests.support.small_grocer import column, outcomes, write_small_grocer

pytestmark = pytest.mark.server

STEPS = {  # each with the steps whose results it takes
    "Extract": set(),
    "Validate": {"Extract"},
    "Carry over": {"Validate"},
    "Build the problem": {"Carry over"},
    "Forecast": {"Build the problem"},
    "Learn buffers": {"Forecast"},
    "Choose the start": {"Learn buffers"},
    "Size lots": {"Choose the start"},
    "Schedule": {"Size lots"},
    "Evaluate": {"Schedule"},
    "Purchase": {"Evaluate"},
    "Explain": {"Evaluate"},
    "Assess risk": {"Evaluate"},
    "Look back": {"Choose the start"},
    "Build tables": {"Purchase", "Explain", "Assess risk", "Look back"},
    "Publish": {"Build tables"},
}
# Sunday in UTC, and already Monday of 2024-W50 in Amsterdam and further east.
LONG_OVERDUE = "2024-12-08T23:30:00Z"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """One database for all the servers, since making it takes seconds."""
    return {"PREFECT_HOME": str(tmp_path_factory.mktemp("home") / "prefect"), "TZ": "UTC"}


@pytest.fixture(scope="module")
def chat():
    """A stand-in for a chat service's webhook."""

    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Webhook) as server:
        server.messages, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def holds_a_lease(api, flow_run_id):
    """Prefect kills such a run once it cannot renew the lease, minutes after losing its server."""
    state = api.get(f"flow_runs/{flow_run_id}")["state"]
    return state["state_details"]["deployment_concurrency_lease_id"] is not None


def test_a_run_with_no_server_is_quiet_and_loses_no_record(grocer, any_plan, tmp_path, home):
    env = home | {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "localhost"}
    done = call("fillplan", "run", grocer, "--out", "out", "--week=2026-W52", env=env, cwd=tmp_path)

    assert done.returncode == 0, done.stdout
    assert not re.search("Traceback|Error|ERROR|WARNING", done.stdout), done.stdout
    [flow_run_id] = column(tmp_path / "out", "select flow_run_id from runs")
    with closing(sqlite3.connect(f"{home['PREFECT_HOME']}/prefect.db")) as db:
        sql = "select name, state_name from task_run where flow_run_id = ?"
        states = dict(db.execute(sql, [flow_run_id]))
    filled = column(tmp_path / "out", "select distinct 'Schedule ' || week from schedule")
    assert states == dict.fromkeys([*STEPS, *filled], "Completed")


def test_serve_plans_the_week_that_was_due_even_after_a_power_cut(tmp_path, home):
    grocer = write_small_grocer(tmp_path / "input", "2024-W50")
    port, out, log = free_port(), tmp_path / "out", tmp_path / "serve.log"
    api = Api(port)
    (tmp_path / "flows").mkdir()  # The working folder is a project with modules of its own.
    for name in ("flows/__init__.py", "tasks.py", "models.py"):
        (tmp_path / name).write_text("raise ImportError('the host was imported')")
    options = f"--out=out --port={port} --name=north --set timezone=Asia/Tokyo".split()
    options += ["--set=target_gap=1"]
    home = home | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    serve = "fillplan", "serve", grocer, *options, "--cron", "0 5 29 2 *"

    with started(*serve, env=home, log=log) as serving:
        name = "deployments/name/weekly-plan/north"
        deployment = wait_until(lambda: serving.poll() is not None or api.find(name))
        assert serving.poll() is None, log.read_text()
        assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
        wait_until(lambda: "Planning at" in log.read_text())
        flow_run_id = api.run_deployment(deployment, LONG_OVERDUE)
        wait_until(lambda: "plans from" in log.read_text())
        assert not holds_a_lease(api, flow_run_id)
    wait_until(lambda: api.find("health") is None)

    with started(*serve, env=home, log=log) as serving:
        wait_until(lambda: "Finished in state" in log.read_text() or serving.poll() is not None)
        flow_run = api.ended(flow_run_id)
        serving.send_signal(signal.SIGTERM)
        assert serving.wait(60) == 0, log.read_text()
    assert flow_run["state_type"] == "COMPLETED", log.read_text()
    assert outcomes(out) == [("failed", "2024-W50"), ("published", "2024-W50")]
    assert "Traceback" not in log.read_text()
    assert api.find("health") is None


def test_a_server_that_cannot_start_says_why():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        server = OwnServer(taken.getsockname()[1])
        with pytest.raises(RunFailed, match=r"did not start \(.*in use"):
            server.url  # noqa: B018


def test_a_copy_of_a_flow_keeps_its_options_and_hooks():
    copy = weekly_plan.with_options(retries=2, on_failure=[print]).with_options(name="north")

    assert (copy.name, copy.retries, copy.persist_result) == ("north", 2, False)
    assert (copy.on_failure_hooks, weekly_plan.on_failure_hooks) == ([print], [])


def test_a_server_that_does_not_answer_is_named(grocer, tmp_path):
    url = Api(free_port()).url
    with temporary_settings({PREFECT_API_URL: url.replace("//", "//me:honey@")}):
        result = invoke("run", grocer, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert f"{url.replace('//', '//me:***@')} does not answer" in result.output


class TestWithCredentialsAndNowhereToWrite:
    @pytest.fixture(scope="class")
    @classmethod
    def url(cls, tmp_path_factory, home):
        file = tmp_path_factory.mktemp("read-only") / "file"
        file.touch()  # Not even root can write below a file.
        spare = Path(home["PREFECT_HOME"]).parent
        with (
            mock.patch.dict(os.environ, PREFECT_HOME=str(file / "home")),
            mock.patch.dict(os.environ, PREFECT_SERVER_API_AUTH_STRING="me:honey"),
            mock.patch("tasks.runtime.prefect_server.spare_folder", return_value=spare),
            temporary_settings({PREFECT_HOME: file / "home", PREFECT_API_AUTH_STRING: "me:honey"}),
        ):
            server = OwnServer(free_port())
            with temporary_settings({PREFECT_API_URL: server.url}):
                yield server.url
            server.stop()

    def test_the_server_and_its_ui_use_a_spare_folder(self, url, home):
        assert httpx.get(url.removesuffix("api")).status_code == 200
        assert list(Path(home["PREFECT_HOME"]).glob("ui/*/index.html"))

    @pytest.mark.parametrize("credentials", [None, "me:jam"])
    def test_missing_or_wrong_credentials_name_the_variable(self, url, grocer, credentials):
        secret = "--set=database=secret:erp", "--set=tables.sites.query=select 1"
        with temporary_settings({PREFECT_API_AUTH_STRING: credentials}):
            for arguments in (["run", "--out", grocer / "out"], ["validate", *secret]):
                result = invoke(*arguments, grocer)
                assert result.exit_code == 1
                assert "Set PREFECT_API_AUTH_STRING" in result.output


class TestWithAServerAndAWorker:
    @pytest.fixture(scope="class")
    @classmethod
    def site(cls, tmp_path_factory, home, chat):
        """The steps of docs/operations.md, up to one overdue run."""
        folder, port = tmp_path_factory.mktemp("deployed"), free_port()
        api, grocer, out = (
            Api(port),
            write_small_grocer(folder / "input", "2024-W50"),
            folder / "out",
        )
        with (grocer / "fillplan.toml").open("a") as settings:
            settings.write("alert_out_of_stock_skus = 0\nalert_overtime_hours = 0\n")
        shutil.copy(ROOT / "prefect.yaml", folder)
        env = home | {"PREFECT_API_URL": api.url, "FILLPLAN_INPUT": grocer, "FILLPLAN_OUT": out}

        def prefect(*arguments):
            done = call("prefect", "--no-prompt", *arguments, env=env, cwd=folder)
            assert done.returncode == 0, done.stdout

        server = "server", "start", "--host=127.0.0.1", f"--port={port}"
        with started("prefect", *server, env=home, log=folder / "server.log") as process:
            wait_until(lambda: api.find("health"))
            prefect("work-pool", "create", "fillplan", "--type", "process")
            api.limit_as_released("weekly")
            prefect("deploy", "--all")
            [automation] = examples("monitoring.md", "python")
            created = call("python", "-c", automation, env=env | {"CHAT_WEBHOOK": chat.url})
            assert created.returncode == 0, created.stdout
            deployment = api.get("deployments/name/weekly-plan/weekly")
            (grocer / "inventory.csv").write_text("sku,quantity\n0870,300\n870,180\nnuts,0\n")
            flow_run_id = api.run_deployment(deployment, LONG_OVERDUE)
            prefect("worker", "start", "--pool", "fillplan", "--run-once")
            run = api.ended(flow_run_id)
            yield SimpleNamespace(
                server=process, api=api, env=env, deployment=deployment, out=out, run=run
            )

    def test_the_deployment_is_weekly(self, site):
        [schedule] = (entry["schedule"] for entry in site.deployment["schedules"])
        assert (schedule["cron"], schedule["timezone"]) == ("0 5 * * 1", "Europe/Amsterdam")

    def test_a_late_run_plans_its_own_week_in_the_zone_of_the_schedule(self, site):
        assert (site.run["name"], site.run["state_type"]) == ("Plan 2024-W50", "COMPLETED")
        assert outcomes(site.out) == [("published", "2024-W50")]
        assert column(site.out, "select flow_run_id from runs") == [site.run["id"]]

    def test_the_steps_are_a_chain_of_named_tasks(self, site):
        def steps():
            found = site.api.of_flow_run("task_runs", site.run["id"])
            return [task for task in found if task["name"] in STEPS]

        wait_until(lambda: len(steps()) == len(STEPS))
        names = {task["id"]: task["name"] for task in steps()}
        for task in steps():
            upstream = [source["id"] for given in task["task_inputs"].values() for source in given]
            assert set(map(names.get, upstream)) == STEPS[task["name"]]

    def test_the_log_shows_the_solver_at_work(self, site):
        assert re.search(r"\d s  .*bound [\d,]+", site.api.log_of(site.run["id"]))

    def test_the_log_ends_with_the_plan_and_has_no_line_for_each_task(self, site):
        wait_until(lambda: "Finished in state" in site.api.log_of(site.run["id"]))
        log = site.api.log_of(site.run["id"])
        assert "\nOut of stock: 1 of the products" in log
        assert log.count("Finished in state") == 1

    def test_artifacts_show_the_plan_with_names_as_text(self, site):
        found = {a["key"]: a["data"] for a in site.api.of_flow_run("artifacts", site.run["id"])}
        assert "| South | Release FP-24" in found["fillplan-actions"]
        assert "| 2024-W51 frozen |" in found["fillplan-kpis"]
        assert "frozen weeks are empty" in found["fillplan-validation"]
        assert (
            "nuts &#60;b&#62;Nuts&#60;/b&#62; &#124; 'n' &#91;bolts" in found["fillplan-exceptions"]
        )

    def test_a_threshold_emits_an_event_that_fires_the_documented_automation(self, site, chat):
        ours = {"event": {"prefix": ["fillplan."]}}
        [event] = wait_until(lambda: site.api.post("events/filter", filter=ours)["events"])
        assert event["event"] == "fillplan.threshold.out-of-stock"
        assert (event["payload"]["value"], event["payload"]["threshold"]) == (1, 0)
        text = f"Plan 2024-W50: {event['payload']['message']}"
        assert wait_until(lambda: chat.messages) == [{"text": text}]

    def test_a_rejection_is_logged_in_plain_words(self, site, grocer, tmp_path):
        (grocer / "inventory.csv").write_text("sku,quantity\n0870,many\n")
        with temporary_settings({PREFECT_API_URL: site.api.url}):
            result = invoke("run", grocer, "--out", tmp_path / "out", "--week", "2026-W52")
        assert result.exit_code == 2

        [flow_run_id] = column(tmp_path / "out", "select flow_run_id from runs")
        assert site.api.ended(flow_run_id)["state_type"] == "FAILED"
        wait_until(lambda: site.api.log_of(flow_run_id).count("Finished in state Failed") == 2)
        assert "inventory.csv" in site.api.log_of(flow_run_id)
        assert "Traceback" not in site.api.log_of(flow_run_id)

    def test_a_password_is_refused_before_prefect_stores_it(self, site, tmp_path):
        secret = {"postgres_url": "postgres://me:honey@127.0.0.1/bi"}
        calls = [
            partial(weekly_plan, tmp_path, tmp_path, None, secret),
            partial(weekly_plan.with_options(retries=1), tmp_path, tmp_path, settings=secret),
            partial(compare_methods, tmp_path, tmp_path, settings=secret),
            partial(scenarios, tmp_path, tmp_path, tmp_path, settings=secret),
            partial(backtest, tmp_path, tmp_path, vary={"database": [*secret.values()]}),
        ]
        with temporary_settings({PREFECT_API_URL: site.api.url}):
            for call_flow in calls:
                with pytest.raises(InputRejected, match="holds a password"):
                    call_flow()
        assert "honey" not in str(site.api.post("flow_runs/filter"))

    def test_the_next_run_tells_prefect_of_one_that_was_killed(self, site, grocer, tmp_path):
        flow_id = site.run["flow_id"]
        killed = site.api.post("flow_runs/", flow_id=flow_id, state={"type": "RUNNING"})["id"]
        Journal.begin(OutputFolder(tmp_path / "out"), killed)
        (grocer / "inventory.csv").unlink()

        with temporary_settings({PREFECT_API_URL: site.api.url}):
            invoke("run", grocer, "--out", tmp_path / "out", "--week", "2026-W52")

        state = site.api.get(f"flow_runs/{killed}")["state"]
        assert (state["type"], state["message"][:21]) == ("CRASHED", "Killed while starting")

    def test_ctrl_c_ends_the_flow_run_without_a_traceback(self, site, grocer, tmp_path):
        arguments = "run", grocer, "--out", tmp_path / "out", "--week", "2026-W52"
        spin = partial(spin_under_prefect, site.api.url)
        with Command(*arguments, prepare=spin, solver_process=True) as command:
            command.wait_for("spinning")
            os.killpg(command.pid, signal.SIGINT)
            assert command.wait() == 1

        assert command.output.endswith("Interrupted by Ctrl-C.\n")
        assert "Traceback" not in command.output
        [journal] = unrecorded(OutputFolder(tmp_path / "out"))
        assert site.api.ended(journal.row["flow_run_id"])["state_type"] == "CRASHED"

    def test_a_run_waits_its_turn_and_publishes_though_its_server_goes_away(self, site, tmp_path):
        """This is the last test, since it kills the server."""
        log, env = tmp_path / "worker.log", site.env | {"PREFECT_CLIENT_MAX_RETRIES": "0"}
        flow_run_id = site.api.run_deployment(
            site.deployment, LONG_OVERDUE, week="2024-W51", settings={"target_gap": 1}
        )

        start = "prefect", "worker", "start", "--pool=fillplan", "--limit=1"
        with started(*start, env=env, log=log) as worker:
            with OutputFolder(site.out).locked():
                wait_until(lambda: "Another run is using" in log.read_text())
                assert not holds_a_lease(site.api, flow_run_id)
                site.server.kill()
                site.server.wait()
            wait_until(lambda: "Published to" in log.read_text())
            for flow_run in psutil.Process(worker.pid).children():
                flow_run.kill()  # or it would look for its server for minutes

        assert outcomes(site.out) == [("published", "2024-W50"), ("published", "2024-W51")]
