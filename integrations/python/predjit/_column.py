"""The column that `mask`, `indices` and `evaluate` return."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from predjit import _native
from predjit._values import EPOCH, MICROSECOND

_TYPE_NAMES = {
    "b": "bool",
    "i": "int32",
    "l": "int64",
    "g": "double",
    "d:38,0": "decimal128(38, 0)",
    "U": "large_string",
    "tsu:UTC": "timestamp[us, tz=UTC]",
    "tDu": "duration[us]",
}


class Column:
    """An Arrow array. `pyarrow.array(column)` and `polars.Series(column)` take it in place."""

    __module__ = "predjit"
    __slots__ = ("_result",)

    def __init__(self, result: _native.Result) -> None:
        self._result = result

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._result.capsules()

    def __len__(self) -> int:
        return len(self._result)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.to_list())

    def __repr__(self) -> str:
        return f"<predjit.Column of {len(self)} {_TYPE_NAMES[self._result.format()]}>"

    def to_list(self) -> list[Any]:
        """The values as Python objects, with None for null."""
        items, code = self._result.items(), self._result.format()
        if not code.startswith("t"):
            return items
        origin = timedelta() if code == "tDu" else EPOCH
        return [None if item is None else origin + item * MICROSECOND for item in items]
