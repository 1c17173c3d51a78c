"""Pieces that stay on this machine."""

import os
import signal
import time
from types import SimpleNamespace

import pytest

from models.limits import Limits, MethodError
from tasks.failures import RunFailed
from tasks.scale_out import Piece, spread, spreading
from tasks.settings import Settings


def echo(word, limits):
    return word


def refuse(limits):
    raise MethodError("Too large.")


def die(limits):
    os.kill(os.getpid(), signal.SIGKILL)


def take_all_time(limits):
    time.sleep(limits.time_limit)
    return limits.time_limit


def piece(solve, *data):
    return Piece(solve.__name__, solve, *data, limits=Limits())


@pytest.fixture
def run(solver):
    solver.call(os.getpid)
    return SimpleNamespace(solver=solver, settings=Settings())


@pytest.mark.parametrize("seconds", [None, 60])
def test_outcomes_come_in_order_and_a_refusal_spares_the_rest(run, seconds):
    pieces = [piece(refuse), *(piece(echo, number) for number in range(20))]

    refusal, *numbers = spread(run, pieces, seconds)

    assert repr(refusal) == "MethodError('Too large.')"
    assert numbers == list(range(20))


def test_a_solver_that_dies_costs_only_its_own_piece(run):
    death, word = spread(run, [piece(die), piece(echo, "alive")])

    assert isinstance(death, RunFailed)
    assert "signal 9" in str(death)
    assert word == "alive"


def test_pieces_share_the_time_so_that_the_first_cannot_take_it_all(run, monkeypatch):
    monkeypatch.setattr(spreading, "available_cores", lambda: 1)

    shares = spread(run, [piece(take_all_time)] * 4, seconds=0.4)

    assert max(shares) <= 0.1 + 1e-9


def test_without_the_extra_it_says_so_and_solves_here(run, monkeypatch, caplog):
    monkeypatch.setattr(spreading, "find_spec", lambda name: None)
    run.settings = Settings(dask_scheduler="tcp://127.0.0.1:1")

    assert spread(run, [piece(echo, "here")]) == ["here"]
    assert "needs the extra fillplan[dask]" in caplog.text
