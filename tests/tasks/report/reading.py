"""What an open report shows."""


def rows(page, selector):
    return [
        row.locator("td").all_inner_texts() for row in page.locator(f"{selector} tr:has(td)").all()
    ]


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
