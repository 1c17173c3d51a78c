"""Runs Great Expectations on frames. It takes seconds to import, so that is done when needed."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import polars as pl

from tasks.inputs.checks.check import Expectation, Suite

_VERDICT = {"result_format": "BOOLEAN_ONLY"}
_IN_FULL = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


class Outcome(NamedTuple):
    success: bool
    positions: list[int] | None = None  # of the rows at fault, if single rows are
    observed: Any = None  # else what was measured
    error: str | None = None  # why the expectation could not be run
    result: Any = None  # Great Expectations' own, if it is kept for the Data Docs


def new_context() -> Any:
    """A Great Expectations context that lives in memory."""
    from great_expectations import get_context
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    return get_context(project_config=config, mode="ephemeral")


def load(expectation: Expectation) -> Any:
    """Raises if it is not valid, where an ExpectationSuite would leave it out and go on."""
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    without_id: Expectation = expectation | {"id": None}
    return ExpectationConfiguration(**without_id).to_domain_obj()


class Checker:
    def __init__(self, keeps_results: bool = False) -> None:
        self.keeps_results = keeps_results

    @cached_property
    def _batches(self) -> Any:
        asset = new_context().data_sources.add_pandas("fillplan").add_dataframe_asset("input")
        return asset.add_batch_definition_whole_dataframe("rows")

    def outcomes(self, suite: Suite) -> list[Outcome]:
        """One for each check. Each expectation takes milliseconds, so none is run for nothing."""
        known = [_without_running(check.expectation, suite) for check in suite.checks]
        others = [c.expectation for c, it in zip(suite.checks, known, strict=True) if it is None]
        expectations = cast(list[Expectation], others)
        found = iter(self.run(expectations, suite.judged, suite.parameters) if others else ())
        return [outcome or next(found) for outcome in known]

    def run(
        self, expectations: Sequence[Expectation], rows: pl.DataFrame, parameters: dict[str, Any]
    ) -> list[Outcome]:
        """`parameters` has the values of the suite's $PARAMETERs."""
        batch = self._batches.get_batch({"dataframe": rows.to_pandas()})
        numbered = dict(enumerate(expectations))
        first_format = _IN_FULL if self.keeps_results else _VERDICT
        outcomes = self._validate(batch, numbered, parameters, first_format)
        # Asking for the rows at fault takes twice as long, even where there are none.
        failed = {at: numbered[at] for at in numbered if not outcomes[at].success}
        if failed and not self.keeps_results:
            outcomes |= self._validate(batch, failed, parameters, _IN_FULL)
        return [outcomes[at] for at in numbered]

    def _validate(
        self, batch: Any, numbered: dict[int, Expectation], parameters: dict[str, Any], form: Any
    ) -> dict[int, Outcome]:
        from great_expectations import ExpectationSuite

        # Results come in another order, so each expectation takes its number along.
        loaded = [load(numbered[at] | {"meta": {"number": at}}) for at in numbered]
        suite = ExpectationSuite("input", expectations=loaded)
        try:
            found = batch.validate(suite, result_format=form, expectation_parameters=parameters)
        except Exception as error:  # Some faults end the whole suite. Find those that are to blame.
            if len(numbered) == 1:
                return dict.fromkeys(numbered, Outcome(False, error=str(error) or repr(error)))
            return {
                at: self._validate(batch, {at: expectation}, parameters, form)[at]
                for at, expectation in numbered.items()
            }
        return {it.expectation_config.meta["number"]: self._outcome(it) for it in found.results}

    def _outcome(self, result: Any) -> Outcome:
        # An exception is told either by itself or for each metric that it stopped.
        about, found = result.exception_info, result.result
        raised = [about] if "raised_exception" in about else about.values()
        errors = (str(it["exception_message"]) for it in raised if it["raised_exception"])
        # An expectation of distinct values gives no observed value, but the odd ones.
        odd = [*found.get("partial_unexpected_list", ()), *found.get("partial_missing_list", ())]
        return Outcome(
            bool(result.success),
            found.get("unexpected_index_list"),
            odd or found.get("observed_value"),
            next(errors, None),
            result if self.keeps_results else None,
        )


def _without_running(expectation: Expectation | pl.Expr, suite: Suite) -> Outcome | None:
    if isinstance(expectation, pl.Expr):
        positions = suite.rows.select(expectation.arg_true()).to_series().to_list()
        return Outcome(not positions, positions)
    is_of_each_row = not suite.file and not expectation["type"].startswith("expect_table")
    return Outcome(True) if is_of_each_row and suite.rows.is_empty() else None
