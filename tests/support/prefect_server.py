"""Prefect's own programs, as real processes on 127.0.0.1."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.commands import PATIENCE_SECONDS, wait_until

PROGRAMS = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def call(program, *arguments, env, cwd=None):
    """Run an installed program to its end. Its output and its errors are both in `stdout`."""
    return subprocess.run(
        [PROGRAMS / program, *arguments],
        env=os.environ | env,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


@contextmanager
def started(program, *arguments, env, log):
    with log.open("w") as output:
        process = subprocess.Popen(
            [PROGRAMS / program, *arguments],
            env=os.environ | env,
            cwd=log.parent,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Api:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}/api"

    def get(self, path):
        return self._request("GET", path)

    def post(self, path, **body):
        return self._request("POST", path, body)

    def limit_as_released(self, name):
        """Give a deployment the concurrency limit that earlier releases gave it."""
        flow = self.post("flows/", name="weekly-plan")
        self.post("deployments/", name=name, flow_id=flow["id"], concurrency_limit=1)

    def _request(self, method, path, body=None):
        def answer_unless_busy():
            # Prefect answers 503 while its SQLite file is locked; its own client asks again too.
            answer = httpx.request(method, f"{self.url}/{path}", json=body, timeout=60)
            return answer.status_code != httpx.codes.SERVICE_UNAVAILABLE and answer

        return wait_until(answer_unless_busy).raise_for_status().json()

    def find(self, path):
        """What is at the path, or None while the server or the thing is not there."""
        with suppress(httpx.HTTPError):
            return self.get(path)

    def of_flow_run(self, kind, flow_run_id):
        return self.post(f"{kind}/filter", flow_runs={"id": {"any_": [flow_run_id]}})

    def log_of(self, flow_run_id):
        logs = self.post("logs/filter", logs={"flow_run_id": {"any_": [flow_run_id]}})
        return "\n".join(entry["message"] for entry in logs)

    def run_deployment(self, deployment, due, **parameters):
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due}}
        path = f"deployments/{deployment['id']}/create_flow_run"
        return self.post(path, state=state, parameters=parameters)["id"]

    def ended(self, flow_run_id):
        def flow_run_if_ended():
            flow_run = self.get(f"flow_runs/{flow_run_id}")
            return flow_run["end_time"] and flow_run

        return wait_until(flow_run_if_ended)
