"""Writes the results of the suites as Great Expectations' Data Docs."""

from pathlib import Path
from typing import Any

from tasks.inputs.checks.checker import Outcome, new_context
from tasks.inputs.findings import CheckResult

# Data Docs put values into their pages and their templates as they are.
_ESCAPES = str.maketrans({sign: f"&#{ord(sign)};" for sign in "&<>\"'${}"})

# By suite, and for each of its checks: the expectation's outcome, and our result.
Pages = dict[str, list[tuple[Outcome, CheckResult]]]


def write_data_docs(folder: Path, pages: Pages) -> None:
    from great_expectations.core import ExpectationSuiteValidationResult, RunIdentifier
    from great_expectations.data_context.types import resource_identifiers as ids

    context, run_id = new_context(), RunIdentifier(run_name="fillplan")
    for name, page in pages.items():
        results = [_as_shown(*pair) for pair in page]
        passed = sum(ours.success for _, ours in page)
        counts = {
            "evaluated_expectations": len(page),
            "successful_expectations": passed,
            "unsuccessful_expectations": len(page) - passed,
            "success_percent": 100 * passed / len(page),
        }
        whole = ExpectationSuiteValidationResult(
            passed == len(page), results, name, statistics=counts, meta={"run_id": run_id}
        )
        key = ids.ValidationResultIdentifier(ids.ExpectationSuiteIdentifier(name), run_id, "input")
        context.validation_results_store.set(key, whole)
    site = {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {
            "class_name": "TupleFilesystemStoreBackend",
            "base_directory": str(folder.resolve()),
        },
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }
    context.add_data_docs_site("input", site)
    context.build_data_docs(site_names=["input"])


def _as_shown(outcome: Outcome, ours: CheckResult) -> Any:
    """Its result with our findings, which name file and row, in place of positions in a frame."""
    result = outcome.result
    if outcome.error:
        about = {"exception_message": _escaped(ours.message), "exception_traceback": ""}
        result.exception_info = {"raised_exception": True, **about}
    counts = ("element_count", "unexpected_count", "unexpected_percent")
    if all(key in result.result for key in counts):
        shown = {key: result.result[key] for key in counts}
        shown["partial_unexpected_list"] = ours.lines
    else:  # Distinct values have a count but no percentage, which the page cannot show.
        shown = result.result | {"unexpected_count": 0}
    result.result = _escaped(shown)
    config = result.expectation_config
    config.description = _escaped(config.description)
    config.notes, config.severity = f"`{ours.check_name}`", ours.severity
    return result


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _escaped(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_escaped, value))
    return value.translate(_ESCAPES) if isinstance(value, str) else value
