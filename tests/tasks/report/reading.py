"""What an open report shows."""


def rows(page, selector):
    return [
        row.locator("td").all_inner_texts() for row in page.locator(f"{selector} tr:has(td)").all()
    ]


def chart_texts(page, name):
    return page.locator(f"#{name} text").all_text_contents()
