import pytest

from tasks.report.html import number, percent, write_page
from tests.support.browser import chromium, opened

TEMPLATE = """
{% extends "page.html" %}
{% block content %}<h1>{{ name }}</h1><div class="chart" id="chart"></div>{% endblock %}
{% block script %}
chart("chart", {
  xAxis: { data: [DATA.name] },
  yAxis: {},
  series: [{ type: "bar", name: DATA.name, data: [1234] }],
});
{% endblock %}
"""


@pytest.mark.browser
def test_a_name_stays_text_in_the_page_its_chart_and_its_tooltip(tmp_path):
    name = "</script><b>=1+1</b> <!-- {{ 7 }}"
    (tmp_path / "template.html").write_text(TEMPLATE)
    write_page(tmp_path / "page.html", tmp_path / "template.html", name, {"name": name}, name=name)
    with chromium() as browser, opened(browser, tmp_path / "page.html") as page:
        assert page.title() == page.inner_text("h1") == name
        assert name in page.locator("#chart text").all_text_contents()
        page.hover("#chart")
        page.get_by_text("1,234").wait_for()
        assert page.locator("b").count() == 0


def test_figures_have_no_negative_zero_and_a_dash_when_missing():
    assert (number(-0.2), number(1234.56, 1), percent(0.12345, 2)) == ("0", "1,234.6", "12.35%")
    assert number(None) == percent(None) == "\N{EN DASH}"
