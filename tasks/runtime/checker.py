"""Runs Great Expectations on plain data, and writes its Data Docs."""

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pyarrow as pa

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")

_VERDICT = {"result_format": "BOOLEAN_ONLY"}
_ROWS = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


class Expected(NamedTuple):
    class_name: str  # in great_expectations.expectations
    arguments: dict[str, Any]


class Checker:
    """A Great Expectations context that lives in memory."""

    def __init__(self, data_docs: Path | None = None) -> None:
        self._gx: Any = import_module("great_expectations")  # late, because it takes seconds
        self._data_docs = data_docs
        base = self._gx.data_context.types.base
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(),
            progress_bars=base.ProgressBarsConfig(globally=False),
        )
        self._context = self._gx.get_context(project_config=config, mode="ephemeral")
        asset = self._context.data_sources.add_pandas("fillplan").add_dataframe_asset("input")
        self._batches = asset.add_batch_definition_whole_dataframe("rows")

    def failed_rows(
        self, name: str, checks: Mapping[str, Expected], rows: "pa.Table"
    ) -> list[list[int]]:
        """Run checks as one suite. For each, the positions of the rows at fault."""
        given = {"dataframe": rows.to_pandas(date_as_object=False)}
        if self._data_docs:  # Only a stored definition leaves results for the pages.
            suite = self._context.suites.add(self._suite(name, checks))
            definition = self._gx.ValidationDefinition(name=name, data=self._batches, suite=suite)
            definition = self._context.validation_definitions.add(definition)
            results = _by_check(definition.run(batch_parameters=given, result_format=_ROWS))
        else:
            # Asking for the rows takes much longer, even where there are none.
            batch = self._batches.get_batch(given)
            results = _by_check(batch.validate(self._suite(name, checks), result_format=_VERDICT))
            if failed := {check: checks[check] for check in checks if not results[check].success}:
                results |= _by_check(batch.validate(self._suite(name, failed), result_format=_ROWS))
        return [_positions(check, results[check]) for check in checks]

    def _suite(self, name: str, checks: Mapping[str, Expected]) -> Any:
        expectations = [
            getattr(self._gx.expectations, class_name)(meta={"check": check}, **arguments)
            for check, (class_name, arguments) in checks.items()
        ]
        return self._gx.ExpectationSuite(name, expectations=expectations)

    def write_data_docs(self) -> None:
        assert self._data_docs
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


def _by_check(outcome: Any) -> dict[str, Any]:
    return {result.expectation_config.meta["check"]: result for result in outcome.results}


def _positions(check: str, result: Any) -> list[int]:
    if result.success:
        return []
    if "unexpected_index_list" not in result.result:
        # An expectation that raised has checked nothing, whatever its severity.
        raise RuntimeError(f"The check {check} did not run: {result.exception_info}")
    return result.result["unexpected_index_list"]
