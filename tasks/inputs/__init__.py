"""From the user's files and databases to a checked Problem. docs/inputs.md says what is read.

readers -> layout -> values -> meaning -> the raw schema -> sql/staging -> checks
"""

from tasks.inputs.extraction import extract
from tasks.inputs.findings import CheckResult
from tasks.inputs.staged import cleaned_tables, input_hash, load_problem, totals_in_words
from tasks.inputs.staged_demand import load_foreknowledge
from tasks.inputs.staged_history import load_history
from tasks.inputs.validation import findings_of, record_checks, validate

__all__ = [
    "CheckResult",
    "cleaned_tables",
    "extract",
    "findings_of",
    "input_hash",
    "load_foreknowledge",
    "load_history",
    "load_problem",
    "record_checks",
    "totals_in_words",
    "validate",
]
