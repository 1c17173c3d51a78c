"""Requests that stay on this machine."""

import os
import signal
import time
from types import SimpleNamespace

import pytest

from fillplan_base.errors import RunFailed
from models.core.budget import Budget, MethodError
from tasks.settings import Settings
from tasks.solving import spreading
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread


def echo(word, budget):
    return word


def refuse(budget):
    raise MethodError("Too large.")


def die(budget):
    os.kill(os.getpid(), signal.SIGKILL)


def take_all_time(budget):
    time.sleep(budget.time_limit)
    return budget.time_limit


def request(solve, *data):
    return SolveRequest(solve.__name__, solve, *data, budget=Budget())


@pytest.fixture
def run(solver):
    solver.call(os.getpid)
    return SimpleNamespace(solver=solver, settings=Settings())


@pytest.mark.parametrize("seconds", [None, 60])
def test_outcomes_come_in_order_and_a_refusal_spares_the_rest(run, seconds):
    requests = [request(refuse), *(request(echo, number) for number in range(20))]

    refusal, *numbers = spread(run, requests, seconds)

    assert repr(refusal) == "MethodError('Too large.')"
    assert numbers == list(range(20))


def test_a_solver_that_dies_costs_only_its_own_request(run):
    death, word = spread(run, [request(die), request(echo, "alive")])

    assert isinstance(death, RunFailed)
    assert "signal 9" in str(death)
    assert word == "alive"


def test_requests_share_the_time_so_that_the_first_cannot_take_it_all(run, monkeypatch):
    monkeypatch.setattr(spreading, "available_cores", lambda: 1)

    shares = spread(run, [request(take_all_time)] * 4, seconds=0.4)

    assert max(shares) <= 0.1 + 1e-9


def test_without_the_extra_it_says_so_and_solves_here(run, monkeypatch, caplog):
    monkeypatch.setattr(spreading, "find_spec", lambda name: None)
    run.settings = Settings(dask_scheduler="tcp://127.0.0.1:1")

    assert spread(run, [request(echo, "here")]) == ["here"]
    assert "needs the extra fillplan[dask]" in caplog.text
