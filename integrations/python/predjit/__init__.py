"""Filter expressions compiled to native code, for Arrow data.

>>> import predjit
>>> predjit.compile("? ^ chrom ; firefox").matches("Chromium")
True
"""

from predjit import _native
from predjit._column import Column
from predjit._errors import (
    DataError,
    Error,
    ExpressionError,
    ExpressionWarning,
    RowError,
    Span,
    UnsupportedSqlError,
    UnsupportedTypeError,
)
from predjit._limits import get_limits, set_limits
from predjit._predicate import Predicate, compile, where

__version__ = _native.version()
__all__ = [
    "Column",
    "DataError",
    "Error",
    "ExpressionError",
    "ExpressionWarning",
    "Predicate",
    "RowError",
    "Span",
    "UnsupportedSqlError",
    "UnsupportedTypeError",
    "compile",
    "get_limits",
    "set_limits",
    "where",
]
