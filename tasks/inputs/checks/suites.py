"""Runs checks with Great Expectations, and writes its Data Docs."""

import os
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from tasks.inputs.checks.check import Check

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")

# Data Docs put values into their pages, and their templates, as they are.
_ESCAPES = {sign: f"&#{ord(sign)};" for sign in "&<>\"'${}"}


class Suites:
    """A Great Expectations context that lives in memory."""

    def __init__(self, data_docs: Path | None) -> None:
        self._gx: Any = import_module("great_expectations")  # late, because it takes seconds
        self._data_docs = data_docs

    @cached_property
    def _context(self) -> Any:
        base = self._gx.data_context.types.base
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(),
            progress_bars=base.ProgressBarsConfig(globally=False),
        )
        return self._gx.get_context(project_config=config, mode="ephemeral")

    @cached_property
    def _batches(self) -> Any:
        asset = self._context.data_sources.add_pandas("fillplan").add_dataframe_asset("input")
        return asset.add_batch_definition_whole_dataframe("rows")

    def failed_rows(self, checks: Sequence[Check], rows: pl.DataFrame) -> list[list[int]]:
        """Run checks as one suite. For each, the positions of the rows that fail it."""
        batches = self._batches  # first, since a suite belongs to the newest context
        suite = self._gx.ExpectationSuite(
            checks[0].suite, expectations=list(map(self._expectation, checks))
        )
        rows = rows.select(sorted({check.expectation.column for check in checks}))
        frame = rows.with_columns(self._texts(checks)).to_pandas()
        run: dict[str, Any] = {
            "result_format": {"result_format": "COMPLETE", "return_unexpected_index_query": False}
        }
        if self._data_docs:  # Only a stored definition leaves results for the pages.
            definition = self._gx.ValidationDefinition(
                name=suite.name, data=batches, suite=self._context.suites.add(suite)
            )
            definition = self._context.validation_definitions.add(definition)
            outcome = definition.run(batch_parameters={"dataframe": frame}, **run)
        else:
            outcome = batches.get_batch({"dataframe": frame}).validate(suite, **run)
        results = {_check_name(result): result for result in outcome.results}
        return [_failed_positions(results[check.name]) for check in checks]

    def _texts(self, checks: Sequence[Check]) -> pl.Expr:
        """To see that a text is there or unique, a number for it does as well, and is quicker."""
        if self._data_docs:
            return pl.col(pl.String).str.replace_many(_ESCAPES)
        compared = [check.expectation.column for check in checks if check.expectation.arguments]
        return pl.col(pl.String).exclude(compared).rank("dense")

    def _expectation(self, check: Check) -> Any:
        wanted = check.expectation
        return getattr(self._gx.expectations, wanted.class_name)(
            column=wanted.column,
            severity=check.severity,
            notes=f"{check.table}: {check.name}",
            meta={"check": check.name},
            **wanted.arguments,
        )

    def write_data_docs(self) -> None:
        if not self._data_docs:
            return
        backend = {
            "class_name": "TupleFilesystemStoreBackend",
            "base_directory": str(self._data_docs.resolve()),
        }
        site: Any = {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,
            "store_backend": backend,
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        }
        self._context.add_data_docs_site("input", site)
        self._context.build_data_docs()


def _check_name(result: Any) -> str:
    return result.expectation_config.meta["check"]


def _failed_positions(result: Any) -> list[int]:
    if result.success:
        return []
    if "unexpected_index_list" not in result.result:
        # An expectation that raised has checked nothing, whatever its severity.
        raise RuntimeError(f"The check {_check_name(result)} did not run: {result.exception_info}")
    return result.result["unexpected_index_list"]
