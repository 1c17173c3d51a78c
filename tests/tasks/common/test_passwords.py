import pytest

import fillplan
from fillplan_base.errors import InputRejected
from flows.weekly import weekly_plan
from tasks.common.passwords import masked, refuse_passwords
from tasks.inputs.readers.postgres import connection_string, is_postgres
from tests.support.commands import invoke
from tests.support.small_grocer import column

ADDRESS = "postgres://me:honey@127.0.0.1/erp"
KEYWORDS = "host=127.0.0.1 password=honey"


@pytest.mark.parametrize(
    "settings",
    [
        {"database": ADDRESS},
        {"databse": "POSTGRESQL+psycopg://me@corp:honey/@127.0.0.1"},
        {"postgres_url": KEYWORDS},
        {"postgres_url": "postgresql://127.0.0.1/erp?pass%77ord=honey"},
        {"postgres_password": "honey"},
        {"postgres_url": "postgresql://127.0.0.1/erp?oauth_client_secret=honey"},
        {"postgres_url": "host=127.0.0.1 scram_client_key=honey"},
        {"postgres_url": "sslpassword = honey"},
        {"postgres_url": "postgresql://me:honey@127.0.0.1:5432/erp?sslrootcert=/home/me@corp/ca"},
        {"tables": {"sites": {"database": ADDRESS}}},
        {"tables.sites": f'{{query = "select 1", database = "{ADDRESS}"}}'},
        {"database": ["postgres://me:honey", "pot@127.0.0.1/erp"]},  # --vary splits at commas
        {f"{ADDRESS}?sslmode": "require"},  # --set with no key
    ],
)
def test_a_password_is_refused_wherever_it_stands(settings):
    with pytest.raises(InputRejected, match="holds a password") as rejection:
        refuse_passwords(settings)
    assert "honey" not in str(rejection.value)


def test_only_the_setting_with_a_password_is_refused():
    settings = {
        "postgres_url": "postgresql://127.0.0.1:5432/bi?user=me@corp",
        "tables.sites": '{query = "select * from sites where pwd = 1", database = "env:PASSWORD"}',
        "database": ADDRESS,
    }
    with pytest.raises(InputRejected) as rejection:
        refuse_passwords(settings)
    assert [fault.partition(":")[0] for fault in rejection.value.faults] == ["Setting database"]


@pytest.mark.parametrize("place", ["127.0.0.1:5432/bi", "me@127.0.0.1:5432", "[::1]/bi"])
@pytest.mark.parametrize(
    "keys", ["sslrootcert=/home/me@corp/ca.crt", "sslmode=require&oauth_client_id=me@corp"]
)
def test_an_at_sign_in_one_of_libpqs_keys_ends_no_password(place, keys):
    address = f"postgresql://{place}?{keys}"
    refuse_passwords({"postgres_url": address})
    assert connection_string(address).startswith(f"{address}&")


def test_any_of_libpqs_keys_may_start_an_address_or_follow_a_secret():
    address = "sslrootcert=ca.crt oauth_client_secret=honey oauth_scope=plans"
    assert is_postgres(address)
    assert masked("honey is wrong for plans", address) == "*** is wrong for plans"


def test_masking_leaves_the_rest_of_a_message():
    said = 'no route to "127.0.0.1" for "o": "o%20t" or "o t"'
    assert masked(said, "postgres://me:o%20t@127.0.0.1") == (
        'no route to "127.0.0.1" for "***": "***" or "***"'
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", f"--set=postgres_url={KEYWORDS}"],
        ["run", f"--set={ADDRESS}"],
        ["serve", f"--set=postgres_url={KEYWORDS}"],
        ["compare", f"--set=database={ADDRESS}"],
        ["backtest", f"--vary=database={ADDRESS}"],
        ["backtest", f"--vary={ADDRESS}"],
    ],
)
def test_a_command_refuses_it_before_prefect_starts(arguments, tmp_path):
    result = invoke(*arguments, tmp_path, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert "honey" not in result.output
    assert "Starting Prefect" not in result.output


@pytest.mark.slow
def test_so_does_the_python_interface(tmp_path, caplog):
    with caplog.at_level("INFO"), pytest.raises(InputRejected, match="holds a password"):
        fillplan.run(tmp_path, tmp_path / "out", settings={"database": ADDRESS})
    assert "Starting Prefect" not in caplog.text


def test_a_run_of_a_deployment_does_not_repeat_it(grocer, tmp_path):
    with pytest.raises(InputRejected):
        weekly_plan.fn(grocer, tmp_path / "out", settings={"postgres_url": KEYWORDS})
    [error] = column(tmp_path / "out", "select error from runs")
    assert "holds a password" in error
    assert "honey" not in error
