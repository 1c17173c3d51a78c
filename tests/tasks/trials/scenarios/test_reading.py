from pathlib import Path

import pytest

from fillplan_base.errors import InputRejected
from tasks.trials.scenarios.reading import read_scenarios
from tests.support.documents import examples

ONE = '[[scenario]]\nname = "x"\n'


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "s.toml").write_text(text, encoding="utf-8")
        return read_scenarios(tmp_path / "s.toml").scenarios

    return read


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("", ": changes nothing."),
        ("demnd = { factor = 2 }", ', demnd: is not known. Did you mean "demand"?'),
        (
            "demand = { factor = 2, form = '+1' }",
            ', demand.form: is not known. Did you mean "from"',
        ),
        ("demand = 1.2", ", demand: should be a table"),
        ("demand = {}", ", demand.factor: is missing."),
        ("demand = { factor = -1 }", ', demand.factor: "-1" should be greater than or equal to 0'),
        ("demand = { factor = '20%' }", ', demand.factor: "20%" should be a valid number'),
        ("demand = { factor = true }", ', demand.factor: "True" should be a valid number'),
        ("demand = { factor = nan }", ', demand.factor: "nan" should be a finite number'),
        ("demand = { factor = 2, from = 40 }", ', demand.from: "40" is no week. Write "2026-W40"'),
        ("demand = { factor = 2, to = '2025-W53' }", ', demand.to: "2025-W53"'),
        ("stock = { factor = 0, skus = [870] }", ', stock.skus: "870" should be text.'),
        ("stock = { factor = 0, skus = [] }", ", stock.skus: "),
        ("hours = { sites = 'North' }", ", hours: needs either hours"),
        ("hours = { hours = 0, factor = 2 }", ", hours: needs either hours"),
        ("new_site = { site = 'East' }", ", new_site: needs hours_per_week"),
        ("site_terms = { sites = 'North' }", ", site_terms: needs any of min_hours_per_week,"),
        ("site_terms = { extra_notice_weeks = 1.5 }", ', site_terms.extra_notice_weeks: "1.5" sh'),
        ("hours = { factor = 1, extra_hours = 8 }", ", hours.extra_hours: is a term of a site."),
        ("component_terms = { components = 'lid' }", ", component_terms: needs any of stock, "),
        ("late_delivery = { weeks_late = 0 }", ', late_delivery.weeks_late: "0" should be greater'),
        ("new_delivery = { component = 'a', quantity = 5 }", ", new_delivery.week: is missing."),
        ("setup_cost = 5", ", setup_cost: is a setting. Write settings = { setup_cost = ... }."),
        ("settings = { retention_runs = 1 }", ", setting retention_runs: has no bearing"),
        ("based_on = 'x'", ', based_on: "x" is no scenario above it.'),
    ],
)
def test_a_fault_names_its_scenario_and_key(read, line, fault):
    with pytest.raises(InputRejected) as rejected:
        read(ONE + line)
    [found] = rejected.value.faults
    assert found.startswith(f's.toml, scenario "x"{fault}')


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "s.toml: there are no scenarios."),
        ('[scenario]\nname = "x"', "s.toml: there are no scenarios."),
        ("[busy]\nfactor = 2", 's.toml: "busy" is in no scenario.'),
        ("[[scenario]]\nstock = { factor = 0 }", "s.toml, scenario 1, name: is missing."),
        ('[[scenario]]\nname = "Base"\nstock = { factor = 0 }', "name: is taken."),
        (2 * (ONE + "stock = { factor = 0 }\n"), "name: is taken."),
        (ONE + "demand = { factor = 1,2 }", "Write numbers with a decimal point"),
        (201 * ONE, "has over 200 scenarios"),
    ],
    ids=range(8),
)
def test_a_file_of_another_shape_is_explained(read, text, fault):
    with pytest.raises(InputRejected) as rejected:
        read(text)
    assert fault in str(rejected.value)


def test_a_missing_file_is_named():
    with pytest.raises(InputRejected, match=r"nowhere\.toml cannot be opened"):
        read_scenarios(Path("nowhere.toml"))


def test_all_faults_come_at_once_and_none_twice(read):
    with pytest.raises(InputRejected) as rejected:
        read(ONE + "demand = {}\nstock = {}\n[[scenario]]\nname = 'y'\nbased_on = 'x'")
    assert len(rejected.value.faults) == 2


def test_what_two_parents_share_applies_once_and_the_last_setting_wins(read):
    *_, both = read(
        """scenario = [
        { name = "a", demand = { factor = 2 }, settings = { seed = 1, smoothing = 0.2 } },
        { name = "b", based_on = "a", demand = { factor = 2 } },
        { name = "c", based_on = "a", settings = { tables = { sites = { file = "more.csv" } } } },
        { name = "d", based_on = ["b", "c"], settings = { seed = 2 } },
        ]"""
    )
    assert [change.factor for change in both.demand] == [2, 2]
    assert both.settings == {"seed": 2, "smoothing": 0.2, "tables.sites.file": "more.csv"}


def test_the_examples_in_the_docs_are_read(read):
    assert len(read("\n".join(examples("scenarios.md", "toml")))) > 2
