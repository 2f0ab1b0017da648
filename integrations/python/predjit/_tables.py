"""What differs between libraries of tables. None is imported before one of its objects is met."""

import functools
from collections.abc import Collection, Iterable
from typing import Any

from predjit._column import Column

_LIBRARIES = {"pyarrow", "polars", "pandas", "duckdb"}


@functools.lru_cache(maxsize=64)
def library_of(kind: type) -> str | None:
    names = (base.__module__.partition(".")[0].lstrip("_") for base in kind.__mro__)
    return next((name for name in names if name in _LIBRARIES), None)


def holds(name: object, field: str) -> bool:
    """Whether the column of this name is the field, or the start of its path."""
    return field == name or field.startswith(f"{name}.")


def columns_read(fields: Collection[str], names: Iterable[Any]) -> list[Any] | None:
    """Those of the names that hold the fields. None unless there are fields, and all are found."""
    read = [name for name in names if any(holds(name, field) for field in fields)]
    found = all(any(holds(name, field) for name in read) for field in fields)
    return read if read and found else None


def narrow_pandas(data: Any, fields: Collection[str]) -> Any:
    """pandas exports its index too, and converts every column of objects, which may fail."""
    if data.ndim != 2:
        return data
    read = columns_read(fields, data.columns.unique())
    if read is not None:
        data = data[read]
    reads_index = any(name in fields for name in data.index.names)
    return data if reads_index else data.reset_index(drop=True)


def filter_arrow(data: Any, mask: Column) -> Any:
    import pyarrow as pa

    keep = pa.array(mask)
    try:
        return data.filter(keep)
    except pa.ArrowNotImplementedError:
        # pyarrow has no kernel to filter string views, but it can copy runs of rows.
        return _join_runs(data, keep)


def _join_runs(data: Any, keep: Any) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    if isinstance(data, pa.Table | pa.RecordBatch):
        columns = [filter_arrow(column, keep) for column in data.columns]
        return type(data).from_arrays(columns, schema=data.schema)
    runs = pc.run_end_encode(keep, run_end_type=pa.int64())
    ends = runs.run_ends.to_pylist()
    parts = [
        data[begin:end]
        for begin, end, kept in zip([0, *ends], ends, runs.values.to_pylist(), strict=False)
        if kept
    ]
    if isinstance(data, pa.Array):
        return pa.concat_arrays(parts) if parts else data[:0]
    chunks = [chunk for part in parts for chunk in part.chunks]
    return pa.chunked_array([pa.concat_arrays(chunks)] if chunks else [], data.type)


def as_arrow(data: Any) -> Any:
    """All of an input as a pyarrow table or column, which unlike a stream can be read twice."""
    try:
        import pyarrow as pa
    except ImportError:
        raise TypeError(
            f"filtering a {type(data).__name__} needs pyarrow; mask() and indices() do not"
        ) from None
    column = pa.chunked_array(data)
    if not pa.types.is_struct(column.type):
        return column
    schema = pa.schema(column.type)
    return pa.Table.from_batches(map(pa.RecordBatch.from_struct_array, column.chunks), schema)


def from_arrow(table: Any, original: Any) -> Any:
    """The table as the kind of object that `original` is, where that kind has a way to make one."""
    kind: type = type(original)
    if library_of(kind) == "duckdb":
        import duckdb

        return duckdb.from_arrow(table)
    return getattr(kind, "from_arrow", lambda same: same)(table)
