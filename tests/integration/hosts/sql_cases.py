"""The conformance cases that SQL can express, as calls of the six SQL functions.

SQL has no flags and cannot set `now`, and predjit_expr takes only conditions. So cases with flags
or a time are left out, and an expr case with an integer or a string for its value becomes a
comparison with that value.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

CONFORMANCE = Path(__file__).resolve().parents[2] / "conformance"
ERROR = "error"

FIELD_PATTERNS = {
    "compare": re.compile(r"\$\{([^}]+)\}|\$([^\W\d]\w*)"),
    "expr": re.compile(r"'[^']*'|[\w-]+::[\w-]+|([^\W\d](?:[\w.-]*\w)?)"),
}
EXPR_KEYWORDS = {"and", "or", "not", "if", "true", "false"}


@dataclass(frozen=True)
class SqlCase:
    """`function(*arguments)` gives `expect`: a bool, None, capture's dict, or ERROR.

    An argument is None, a bool, an int, a float or a str; a list or dict stands for a JSON value.
    """

    function: str
    arguments: tuple[object, ...]
    expect: object


def _with_missing_fields(case: dict) -> dict:
    """A field that a JSON row lacks is null, whereas SQL must name it."""
    row = dict(case["input"])
    if case.get("expect") != ERROR:
        for match in FIELD_PATTERNS[case["dialect"]].finditer(case["expr"]):
            name = match[match.lastindex] if match.lastindex else None
            if name and name not in EXPR_KEYWORDS and name.split(".")[0] not in row:
                row.setdefault(name, None)
    return row


def _as_condition(case: dict) -> tuple[str, object] | None:
    source, value, kind = case["expr"], case.get("value"), case.get("type")
    if case.get("expect") == ERROR:
        return source, ERROR
    if kind == "boolean" or isinstance(value, bool):
        return source, value
    if source.lstrip().startswith("${"):
        return None
    if case.get("expect") == "row-error":
        return f"convert::to-string({source}) == ''", ERROR
    if "value" not in case:
        return source, case["expect"]
    if value is None:
        return f"convert::to-string({source}) == ''", None
    if kind in ("int", "long"):
        return f"({source}) == {value}", True
    if kind == "string":
        quoted = value.replace("'", "''")
        return f"({source}) == '{quoted}'", True
    return None


def _as_call(case: dict) -> SqlCase | None:
    dialect, source, subject = case["dialect"], case["expr"], case["input"]
    expect = ERROR if case.get("expect") in (ERROR, "row-error") else case.get("expect")
    if dialect == "expr":
        condition = _as_condition(case)
        if condition is None:
            return None
        source, expect = condition
    if dialect in ("sql", *FIELD_PATTERNS):
        row = case["input"] if dialect == "sql" else _with_missing_fields(case)
        pairs = [part for pair in row.items() for part in pair]
        return SqlCase(f"predjit_{dialect}", (source, *pairs), expect)
    if dialect == "shape":
        subject = json.dumps(subject, ensure_ascii=False)
    if dialect == "capture" and expect != ERROR:
        expect = case.get("value")
    return SqlCase(f"predjit_{dialect}", (subject, source), expect)


def sql_cases() -> Iterator[SqlCase]:
    for path in sorted(CONFORMANCE.glob("*.jsonl")):
        with path.open(encoding="utf-8") as lines:
            for case in map(json.loads, lines):
                call = None if "flags" in case or "now" in case else _as_call(case)
                # PostgreSQL's text cannot hold a zero byte.
                if call and not any(isinstance(a, str) and "\0" in a for a in call.arguments):
                    yield call
