"""The benchmarks' table as pyarrow arrays, from the library that table/ builds."""

import ctypes
from pathlib import Path
from typing import Any

import pyarrow as pa

ARROW_STRUCT_BYTES = 80  # an ArrowArray; an ArrowSchema is smaller


def event_column(build: Path, name: str, rows: int, layout: str = "plain") -> Any:
    """A column that table/columns.hpp names, as plain, views, dictionary or nulls."""
    export = ctypes.CDLL(str(build / "lib" / "libpredjit_table.so")).predjit_table_column
    export.restype = ctypes.c_bool
    schema, array = (ctypes.create_string_buffer(ARROW_STRUCT_BYTES) for _ in range(2))
    if not export(name.encode(), ctypes.c_int64(rows), layout.encode(), schema, array):
        raise ValueError(f"cannot generate the column {name}")
    return pa.Array._import_from_c(ctypes.addressof(array), ctypes.addressof(schema))
