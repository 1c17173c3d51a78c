"""HTML pages that are one file each and need no network, with Apache ECharts for their charts."""

import datetime as dt
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

_HERE = Path(__file__).parent


def write_page(path: Path, template: Path, title: str, data: object, **context: Any) -> None:
    """Render a Jinja template that extends page.html. Its scripts find `data` as `DATA`.

    In the template, `embed(name)` gives the text of a style sheet or script that lies beside it.
    """
    page = _templates(template.parent).get_template(template.name)
    path.write_text(page.render(title=title, data=data, **context), encoding="utf-8")


@cache
def _templates(folder: Path) -> Environment:
    loader = FileSystemLoader([folder, _HERE])
    pages = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "allow_nan": False,
        "default": dt.date.isoformat,
    }
    pages.filters |= {"number": number, "percent": percent}
    pages.globals["embed"] = lambda name: Markup(loader.get_source(pages, name)[0])
    return pages


def number(value: float | None, decimals: int = 0) -> str:
    return "\N{EN DASH}" if value is None else f"{value:z,.{decimals}f}"


def percent(share: float | None, decimals: int = 0) -> str:
    return "\N{EN DASH}" if share is None else f"{share:z,.{decimals}%}"
