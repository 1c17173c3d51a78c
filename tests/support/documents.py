"""Reading the docs, so that tests can hold them to the product.

After a change to sql/migrations, `python -m tests.support.documents` rewrites the data dictionary.
"""

import re

import duckdb

from tasks.store import schema
from tests.support.checkout import ROOT

DOCS = ROOT / "docs"
DICTIONARY_HEADING = "## Data dictionary\n"


def examples(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?);?\n```", text, re.DOTALL)


def outputs_page():
    """docs/outputs.md, with the data dictionary as the schema has it."""
    text = (DOCS / "outputs.md").read_text(encoding="utf-8").partition(DICTIONARY_HEADING)[0]
    with duckdb.connect() as db:
        schema.migrate(db, from_format=0)
        return text + DICTIONARY_HEADING + "".join(map(_entry, schema.tables(db)))


def _entry(table):
    rows = (f"| `{c.name}` | {c.type.lower()} | {c.comment} |\n" for c in table.columns)
    header = "| column | type | meaning |\n|---|---|---|\n"
    return f"\n### {table.name}\n\n{table.comment}\n\n{header}{''.join(rows)}"


if __name__ == "__main__":
    (DOCS / "outputs.md").write_text(outputs_page(), encoding="utf-8")
