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

_NUMPY_TYPES = {"i": "i4", "l": "i8", "g": "f8", "tsu:UTC": "M8[us]", "tDu": "m8[us]"}


class Column:
    """An Arrow array. `pyarrow.array(column)` and `polars.Series(column)` take it in place."""

    __module__ = "predjit"
    __slots__ = ("_result",)

    def __init__(self, result: _native.Result) -> None:
        self._result = result

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self._result.capsules()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("a Column becomes a NumPy array only by a copy")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype, copy=False)

    def __call__(self, frame: object) -> Any:
        """pandas takes a key that it does not know for labels, unless it can call it."""
        return self.to_numpy()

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

    def to_numpy(self) -> Any:
        """A copy. Null is NaN among doubles and NaT among times, and else None among objects."""
        import numpy as np

        def bits(bitmap: bytearray) -> Any:
            packed = np.frombuffer(bitmap, np.uint8)
            return np.unpackbits(packed, count=len(self), bitorder="little").view(bool)

        code, validity = self._result.format(), self._result.validity()
        if code == "b" and validity is None:
            return bits(self._result.values(1))
        if code not in _NUMPY_TYPES or (code in "il" and validity is not None):
            return np.array(self.to_list(), dtype=object)
        dtype = np.dtype(_NUMPY_TYPES[code])
        values = np.frombuffer(self._result.values(8 * dtype.itemsize), dtype)
        if validity is not None:
            values[~bits(validity)] = "NaN" if code == "g" else "NaT"
        return values
