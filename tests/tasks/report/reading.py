"""What an open report shows."""

import io

from pypdf import PdfReader


def rows(page, selector):
    return [
        row.locator("td").all_inner_texts() for row in page.locator(f"{selector} tr:has(td)").all()
    ]


def printed(page):
    pdf = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    return [" ".join(sheet.extract_text().split()) for sheet in pdf.pages]


def chart_texts(page, name):
    return page.locator(f"#{name} text").all_text_contents()


def tooltip(page, week):
    return page.evaluate(
        """(week) => {
            const { xAxis, tooltip } = echarts.getInstanceByDom(byId("sales-chart")).getOption();
            return tooltip[0].formatter([{ dataIndex: xAxis[0].data.indexOf(week) }]).textContent;
        }""",
        week,
    ).split("\n")[1:]
