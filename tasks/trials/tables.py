"""A trial's figures as tables of text."""

from dataclasses import dataclass

from tasks.store.database import Row

WHOLE, TENTHS, SHARE, CHANGE = "z,.0f", "z,.1f", "z.2%", "+z,.0f"

Column = tuple[str, str, str]  # a heading, the name of its figure in a row, and a format


@dataclass(frozen=True)
class Table:
    title: str
    about: str
    header: list[str]  # a name, and then figures
    rows: list[list[str]]


@dataclass(frozen=True)
class Layout:
    title: str
    about: str
    columns: list[Column]

    def filled(self, key: str, rows: list[Row]) -> Table:
        """`key` is the column that names each row."""
        return Table(
            self.title,
            self.about,
            [key.capitalize(), *(heading for heading, _, _ in self.columns)],
            [[row[key], *(_cell(row.get(n), form) for _, n, form in self.columns)] for row in rows],
        )


def filled(layouts: list[Layout], key: str, rows: list[Row]) -> list[Table]:
    return [layout.filled(key, rows) for layout in layouts if rows and layout.columns]


def _cell(figure: float | None, form: str) -> str:
    return "-" if figure is None else format(figure, form)
