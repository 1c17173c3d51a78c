import numpy as np
import polars as pl
import pytest

from benchmarks import cases, public
from benchmarks.plans import measure
from models import planning
from tasks.settings import Settings


def test_a_seed_gives_one_grocer_with_default_settings_and_its_load():
    (problem, settings), (again, _), (other, _) = (cases.load("60", seed=s) for s in (1, 1, 2))

    assert problem.products == again.products != other.products
    assert settings == Settings(first_week="2026-W35")
    filling = (problem.demand[:, :30] / problem.per_product("jars_per_hour")[:, None]).sum()
    # Its two unequal sites have 1.3 and 1.1 times the usual hours.
    assert filling / (30 * problem.hours[:, 0].sum()) == pytest.approx(0.6 / 1.2, rel=0.05)


def test_a_row_of_the_table_has_every_column():
    problem, settings = cases.load("thesis-20", ["smoothing_cost=0"])

    cells = measure(problem, settings.methods(), settings.budget()).split(" | ")

    assert (len(cells), cells[1]) == (7, "0.00%")


@pytest.mark.parametrize(
    ("name", "text", "optimum"),
    [
        # One item, wanted 3 and then 4 times. One set-up of 50 and 4 held for 2 beat two set-ups.
        ("one.DAT", "1 2 1 100  1 2 5 50  3 4 Comments follow", 58),
        # Job 0 takes 3 or 9, job 1 takes 4 or 8. Both on the first machine, 1 before 0: 4 + 0 + 3.
        ("two.txt", "2 2 1 2  0 3 1 9  0 4 1 8 SSD M0 0 5 0 0 M1 0 1 1 0", 7),
        # The tour 0, 2, 1 is 1 + 2 + 3 long, and the other way round 30. Three cities add 3.
        ("three.atsp", "EDGE_WEIGHT_SECTION 0 10 1  3 0 10  10 2 0 EOF", 9),
    ],
)
def test_a_public_format_gives_its_own_objective(name, text, optimum, tmp_path, monkeypatch):
    (tmp_path / name).write_text(text)
    monkeypatch.setenv("DATA", str(tmp_path))
    problem, settings = cases.load(name)

    found = planning.solve(problem, settings.methods(), settings.budget())

    objective = found.scheduled.objectives[0] if problem.weeks == 1 else found.lots.cost
    assert objective == pytest.approx(optimum)


def test_transactions_become_weeks_of_jars_and_cans(tmp_path, monkeypatch):
    kinds = {"product_id": [1, 2, 3], "product_category": ["OLIVES", "PASTA SAUCE", "SOAP"]}
    sold = [(1, 1, 50), (1, 2, 1), (1, 2, 2), (2, 3, 4), (3, 3, 9)]  # week 1 is not a whole one
    pl.DataFrame(kinds).write_parquet(tmp_path / "products.parquet")
    transactions = pl.DataFrame(sold, ["product_id", "week", "quantity"], orient="row")
    transactions.write_parquet(tmp_path / "transactions.parquet")
    monkeypatch.setenv("DATA", str(tmp_path))

    assert np.array_equal(public.weekly_sales(), [[0, 4], [3, 0]])


def test_missing_data_says_where_to_look(monkeypatch):
    monkeypatch.delenv("DATA", raising=False)
    with pytest.raises(SystemExit, match=r"Set DATA to a folder with G30\.DAT"):
        cases.load("G30.DAT")
