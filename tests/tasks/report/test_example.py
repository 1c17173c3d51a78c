"""The report of a small example grocer, which has real names, a history and 30 weeks."""

import re

import openpyxl
import pytest

from tasks.example.folder import write_example
from tasks.example.grocer import invent_tables
from tests.support.browser import opened
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import plan, query
from tests.tasks.report.reading import printed

pytestmark = pytest.mark.browser

# Boxes include the space between lines, which may overlap.
BAD_LABELS = """(charts) => charts.flatMap((chart) => {
    const labels = [...chart.querySelectorAll("text")].filter((text) => text.textContent.trim());
    const [frame, ...boxes] = [chart, ...labels].map((one) => one.getBoundingClientRect());
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
    const meets = (a) => (b) =>
        a !== b && shared(a, b, "left", "right") > 0.5 && shared(a, b, "top", "bottom") > 2;
    const isCut = (box) => shared(box, frame, "left", "right") < box.width - 1;
    return labels
        .filter((text, at) => boxes.some(meets(boxes[at])) || isCut(boxes[at])
            || /^[\\d,]+…/.test(text.textContent))
        .map((text) => `${chart.id}: ${text.textContent}`);
})"""
HIDDEN_FIGURES = """(cells) => cells.filter((cell) => {
    const own = cell.getBoundingClientRect();
    const isOut = own.right > cell.closest(".scroll, .card").getBoundingClientRect().right + 1;
    const isCut = !own.width || isOut || cell.scrollWidth > cell.clientWidth + 1;
    return isCut && /\\d/.test(cell.textContent);
}).map((cell) => `${cell.closest("[id]").id}: ${cell.textContent}`)"""


@pytest.fixture(scope="module")
def example(tmp_path_factory, solver):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder / "input", "2026-W40", products=30)
    with remembered_checks():
        plan(folder / "input", folder / "out", "2026-W40", target_gap=1)
    return folder / "out"


@pytest.fixture
def page(browser, example):
    with opened(browser, example / "latest/report.html") as shown:
        yield shown


@pytest.mark.parametrize("width", [390, 1440])
@pytest.mark.parametrize("out", ["example", "two_plans"])
def test_no_label_overprints_and_a_phone_hides_no_figure(browser, example, two_plans, out, width):
    folder = {"example": example, "two_plans": two_plans}[out]
    # Opened at another width, as when a phone is turned.
    with opened(browser, folder / "latest/report.html", 800) as page:
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(
            "() => [...charts.keys()].every((it) => it.getWidth() === it.getDom().clientWidth)"
        )
        assert page.locator(".chart text").count() > 100
        assert page.locator(".chart").evaluate_all(BAD_LABELS) == []
        every_week = f"""WEEKS.flatMap((week) => {{
            choose({{ week }});
            return ({BAD_LABELS})([byId("gantt")]);
        }})"""
        assert page.evaluate(every_week) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if width == 390:
            assert page.locator("td, dd").evaluate_all(HIDDEN_FIGURES) == []


def test_every_code_and_name_opens_its_product(page):
    products = [
        [row["sku"], row["name"]]
        for row in invent_tables("2026-W40", 400, history=False)["products"]
    ]
    products += [["Oats", "Bran"], ["oats", "Rye"], ["X", "RYE"]]
    wrong = """(products) => {
        const clones = products.map(([sku, name]) => ({ ...PLAN.products[0], sku, name }));
        PLAN.products = clones;
        showList = () => {};  // Drawing 800 lists and cards would take half a minute.
        let opened;
        showProduct = (product) => (opened = product);
        for (const product of clones) PRODUCTS.set(product.sku, product);
        const search = byId("product-search");
        return clones
            .flatMap((product) => [product.sku, product.name].map((text) => [text, product]))
            .sort(([a], [b]) => a.localeCompare(b))
            .filter(([text, product]) => {
                search.value = text;
                search.dispatchEvent(new Event("input"));
                return opened !== product;
            })
            .map(([text]) => text);
    }"""
    assert len(products) > 400
    assert page.evaluate(wrong, products) == []


def test_a_card_gives_each_buffer_its_week_and_each_fill_its_reason(page, example):
    [(sku, least, most)] = query(
        example,
        """
        select sku, min(buffer_target), max(buffer_target) from latest_inventory_projection
        group by sku order by max(buffer_target) - min(buffer_target) desc limit 1
        """,
    )
    page.fill("#product-search", sku)
    text = page.inner_text("#product-buffer").replace(",", "")
    week, jars = re.match(r"Buffer in (\S+): (\d+) jar", text).groups()
    buffer = "select buffer_target from inventory_projection where sku = ? and week = ?"
    assert query(example, buffer, sku, week) == [(int(jars),)]
    assert text.endswith(f"Week by week it is from {least} to {most}.")

    reasons = query(
        example, "select message from latest_fill_reasons where sku = ? order by week", sku
    )
    fills = page.locator("#product-fills li").all_inner_texts()
    assert [(fill.splitlines()[0].partition(". ")[2],) for fill in fills] == reasons != []

    book = openpyxl.load_workbook(example / "latest/plan.xlsx", read_only=True)
    assert {row[-1] for row in book["Buffers"].values} == {"week", week}
    assert [row[-1:] for row in book["Why"].values if row[0] == sku] == reasons
    book.close()


def test_purchases_are_listed_by_order_with_its_total(page, example):
    sql = "select order_id, sum(cost), count(*) from latest_purchase_plan group by all order by all"
    orders = query(example, sql)
    number, cost, lines = max(orders, key=lambda order: order[2])
    page.fill("#order-search", number)
    assert page.locator("#order-list a").count() == lines > 1
    assert page.inner_text("#order-list td.number") == f"{cost:,.0f}"
    book = openpyxl.load_workbook(example / "latest/plan.xlsx", read_only=True)
    totals = {row[6]: row[9] for row in list(book["Purchases"].values)[1:] if row[9] is not None}
    book.close()
    assert totals == pytest.approx({number: cost for number, cost, _ in orders})


def test_a_list_is_one_tab_stop_with_arrow_keys(page):
    stops = "(lists) => lists.map((list) => stopsIn(list).filter((it) => !it.tabIndex).length)"
    assert set(page.locator("table, ul").evaluate_all(stops)) == {0, 1}
    page.locator("#load button").first.focus()
    for key in ("ArrowDown", "ArrowRight", "ArrowRight", "Tab"):
        page.keyboard.press(key)
    assert page.locator("#schedule :focus").count() == 1
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    assert page.input_value("#week") == "2026-W42"

    page.locator("#product-list button").press("Enter")  # Show more
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    last = page.locator("#product-list a").last.inner_text()
    assert page.inner_text("#product-title").startswith(last)
    assert page.inner_text(":focus") == last


def test_a_work_list_prints_alone_and_names_its_site_and_week_on_every_page(page):
    site, week, order = page.evaluate("""() => {
        const job = PLAN.jobs.at(-1);
        const numbered = (_, at) => ({ ...job, position: at + 1, quantity: 77001 + at });
        JOBS_BY_WEEK.set(job.week, Array.from({ length: 60 }, numbered));
        window.print = () => (window.isPrinted = true);
        return [job.site, job.week, `${job.order_id} · ${dayOf(job.start_date)}`];
    }""")
    page.select_option("#week", week)
    with_jobs = [text for text in printed(page) if "77,0" in text and "Regular hours" not in text]
    assert len(with_jobs) > 1
    assert all(f"{site}, {week}" in text for text in with_jobs)

    page.get_by_label(f"Print the list of {site}").click()
    assert page.evaluate("isPrinted")
    pages = printed(page)
    assert len(pages) > 1
    assert all(text.count(", 20") == text.count(f"{site}, {week}") == 1 for text in pages)
    assert " ".join(pages).count(order) == 60
    assert re.findall(r"77,0(\d\d)", " ".join(pages)) == [f"{job:02}" for job in range(1, 61)]
