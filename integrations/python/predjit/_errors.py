"""The package's exceptions, and how the library's errors become them."""

import sys
import warnings
from types import FrameType
from typing import NamedTuple

from predjit import _native


class Span(NamedTuple):
    """The part `source[begin:end]` of an expression. Line and column count from 1."""

    begin: int
    end: int
    line: int
    column: int


class Error(Exception):
    """`str(error)` is the report for people, and `message` the cause alone."""

    __module__ = "predjit"
    message: str = ""
    span: Span | None = None
    row: int | None = None


class ExpressionError(Error, ValueError):
    """A syntax or type error, an unknown field, or an expression beyond a limit."""

    __module__ = "predjit"


class UnsupportedSqlError(ExpressionError):
    """The source may well be valid SQL, but predjit cannot evaluate it."""

    __module__ = "predjit"


class UnsupportedTypeError(Error, TypeError):
    """The expression reads a column of a type that predjit lacks."""

    __module__ = "predjit"


class DataError(Error, ValueError):
    """The input is not well-formed Arrow data."""

    __module__ = "predjit"


class RowError(Error, ValueError):
    """One row cannot be evaluated. `row` counts from 0 over the whole input."""

    __module__ = "predjit"


class ExpressionWarning(UserWarning):
    """The expression is valid, but it seldom means what it seems to."""

    __module__ = "predjit"


def warn(reports: list[str]) -> None:
    """Issues them in the name of the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for report in reports:
        warnings.warn(report, ExpressionWarning, stacklevel=level)


# By predjit_code.
_CLASSES = {
    2: ExpressionError,
    3: UnsupportedTypeError,
    4: DataError,
    5: RowError,
    6: ExpressionError,
    10: UnsupportedSqlError,
}
_INVALID_ARGUMENT = 1
_OUT_OF_MEMORY = 8


def translate(failure: _native.Failure, source: bytes, rows_before: int = 0) -> Exception:
    """The exception for a failure in an input that comes after `rows_before` other rows."""
    code, message, report, (begin, end, line, column), row_in_batch, first_row = failure.args
    if code == _OUT_OF_MEMORY:
        return MemoryError(report)
    if code == _INVALID_ARGUMENT:
        return ValueError(report)
    row = rows_before + first_row + row_in_batch if row_in_batch >= 0 else None
    if row is not None:
        report = report.replace(f"row {row_in_batch}: ", f"row {row}: ", 1)
    error = _CLASSES.get(code, Error)(report)
    error.message, error.row = message, row
    if line > 0:
        begin, end = (len(source[:at].decode(errors="surrogateescape")) for at in (begin, end))
        error.span = Span(begin, end, line, column)
    return error
