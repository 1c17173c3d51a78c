"""Each warning names a setting, and is gone once that is set."""

import re

import pytest

from fillplan_base.errors import InputRejected
from tasks.inputs.settings_file import load_settings
from tests.support.inputs import CLEAN

_VALUE = r'"[^"]*"|\[[^]]*\]|\{[^}]*\}'
SETTING = re.compile(rf"\b(tables\.[\w.]+|demand_after_forecast) = ({_VALUE})")
ACCEPTED = re.compile(r'add ("[\w.]+") to accepted_checks')


def forecast(headers, usual, odd):
    rows = CLEAN["forecast"].splitlines()
    cells = headers, usual, usual, odd
    return {"forecast": "\n".join(map(",".join, zip(rows, cells, strict=True)))}


DAYS = "".join(f"{sku},2026-08-{day},1\n" for day in range(17, 32) for sku in ("0870", "B"))
DOUBTFUL = {
    "statuses_clear": forecast("Status", "Open", '"Say ""no"""'),
    "quantities_agree": forecast("Confirmed qty", "1", "2"),
    "units_clear": forecast("MJ", "pcs", "kg"),
    "dates_agree": forecast("Promised", "2026-08-24", "2026-09-01"),
    "stock_is_free": {"inventory": "sku,bin,quantity\n0870,A,1\nB,A,1\nB,Damaged,5\n"},
    "stock_in_date": {"inventory": "sku,expiry,quantity\n0870,,1\nB,2026-01-01,5\n"},
    "orders_on_time": {"firm_orders": "WO,sku,week,qty\n1,B,2026-W34,9\n2,B,2026-W36,9\n"},
    "demand_not_negative": {"forecast": CLEAN["forecast"] + "B,2026-W36,-1\n"},
    "forecast_covers_horizon": {"forecast": "sku,week,quantity\n0870,26W35,1\nB,26W35,1\n"},
    "weeks_whole": {"forecast": f"sku,date,quantity\n{DAYS}"},
    "product_has_unit_cost": {"products": "sku\n0870\nB\n"},
    "sku_known": {"sales_history": "sku,week,quantity\nB,2026-W34,1\nNEW,2026-W34,1\n"},
}


def failed(given):
    results = given.validate()
    return {r.check_name: r.message for r in results if r.severity == "warning" and r.message}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_warning_is_settled_by_a_setting_that_it_names(given, name):
    message = failed(given.write(**DOUBTFUL[name]))[name]
    lines = [" = ".join(found) for found in SETTING.findall(message.replace('\\"', "'"))]
    lines += [f"accepted_checks = [{entry}]" for entry in ACCEPTED.findall(message)]
    settled = []
    for line in lines:
        (given.folder / "fillplan.toml").write_text(line, encoding="utf-8")
        try:
            settled.append(name not in failed(given))
        except InputRejected:  # as when the column turns out to be a unit that is not jars
            assert ".columns." in line
    assert settled
    assert all(settled)


def test_an_accepted_warning_stays_as_a_note_and_only_for_its_table(given):
    given.write(products="sku,unit_cost,min_lto\n0870,1,\nB,1,\n", sites="site,hours,sped\nN,9,\n")
    results = given.set(accepted_checks="sites.headers_known").validate()
    assert [(r.table_name, r.severity) for r in results if r.check_name == "headers_known"] == [
        ("products", "warning"),
        ("sites", "info"),
    ]


def test_what_stops_a_run_cannot_be_accepted(given):
    given.write(inventory="sku,quantity\nNEW,1\n").set(accepted_checks="sku_known")
    assert '"NEW" is not in products' in given.faults()[0]
    with pytest.raises(InputRejected, match='"has_sites" is no warning'):
        load_settings(given.folder, {"accepted_checks": "has_sites"})
