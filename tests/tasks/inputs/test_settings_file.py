import pytest

from fillplan_base.errors import InputRejected
from tasks.inputs.settings_file import load_settings
from tests.support.documents import DOCS
from tests.support.inputs import assert_lines
from tests.support.settings_page import settings_page

TOML = "# Für Zürich\r\nfirst_week = 2026-08-25\r\nhorizon_weeks = 4\r\n"


@pytest.fixture
def load(tmp_path):
    def load_file(content, name="fillplan.toml", **overrides):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_settings(tmp_path, overrides, "2030-W01")

    return load_file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_as_notepad_saves_it(load, encoding):
    settings = load(TOML.encode(encoding), "Fillplan.toml.txt")
    assert (settings.first_week, settings.horizon_weeks) == ("2026-W35", 4)


def test_overrides_are_text_and_win(load):
    overrides = {"first_week": "26w40", "horizon_weeks": "6", "tables.sites.ignore": '["a", "b"]'}
    settings = load(TOML + "[tables.sites]\nsheet = 'S'\n", **overrides)
    assert (settings.first_week, settings.horizon_weeks) == ("2026-W40", 6)
    assert (settings.tables["sites"].sheet, settings.tables["sites"].ignore) == ("S", ["a", "b"])


def test_without_a_file_the_week_is_the_default_one(tmp_path):
    settings = load_settings(tmp_path, {"seed": 7}, lambda given: f"2030-W{given.seed}")
    assert settings.first_week == "2030-W07"


def test_all_faults_at_once(load):
    with pytest.raises(InputRejected) as rejection:
        load(
            "first_week = '2025-W53'\nseed = true\nholding_cost = -1\nhorizon = 4\n", solver="cplex"
        )
    assert_lines(
        sorted(rejection.value.faults),
        "Setting solver: \"cplex\" should be 'glpk' or 'highs'.",
        'fillplan.toml, setting first_week: "2025-W53" is not a week',
        'fillplan.toml, setting holding_cost: "-1" should be greater than or equal to 0.',
        'fillplan.toml, setting horizon: is not a setting. Did you mean "horizon_weeks"?',
        "fillplan.toml, setting seed: should be a number, not true.",
    )


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("solver = \u201cglpk\u201d", "curly quotation marks"),
        ("holding_cost = 0,04", "decimal point"),
        ('database = "C:\\data\\erp.db"', "single quotation marks"),
        ("first_week = 2026-W35", "text in quotes"),
        ("seed = 1\nseed = 2", "once"),
        ("[settings]\nseed = 1", "is not a section"),
        ("[tables.sites]\nseed = 1", "Move it up"),
        ("[tables.site]", 'Did you mean "sites"'),
        ("[tables.sites]\ncolumns = { Shop = 'site' }", "the wrong way round"),
        ("[tables.sites]\nquery = 'select 1'", "needs a database"),
        ("critical_checks = 'forecast_refresh'", 'Did you mean "forecast_refreshed"'),
        ("encoding = 'ansi-ish'", "is not a known encoding"),
        ("holding_cost = nan", "finite"),
    ],
)
def test_a_slip_gets_its_remedy(load, text, remedy):
    with pytest.raises(InputRejected, match=remedy):
        load(text)


@pytest.mark.parametrize(
    "text",
    [
        "database = 'postgresql://me:honey@127.0.0.1/erp'",
        "[tables.sites]\ndatabase = 'postgresql://127.0.0.1/erp?password=honey'",
        "postgres_url = 'host=127.0.0.1 password=honey'",
        "database = 'postgresql://127.0.0.1/erp?pass%77ord=honey'",
        "databse = 'postgresql://me:honey@127.0.0.1/erp'",
        "database = postgresql://me:honey@127.0.0.1/erp",
    ],
)
def test_a_password_is_refused_and_not_repeated(load, text):
    with pytest.raises(InputRejected) as rejection:
        load(text)
    assert "honey" not in str(rejection.value)


def test_a_misspelt_settings_file_is_not_passed_over(load):
    with pytest.raises(InputRejected, match=r"Rename it to fillplan\.toml"):
        load("", "filplan.toml")


def test_the_page_of_settings_is_current():
    page = (DOCS / "settings.md").read_text(encoding="utf-8")
    assert page == settings_page(), "Run python -m tests.support.settings_page"
