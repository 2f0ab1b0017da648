"""The three peers on one thread, each holding tables in its own in-memory format."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import chdb.session
import duckdb
import polars as pl
import pyarrow as pa

from benchmarks.engines.spellings import Spellings

# A spelling for people, and a function that counts the matches in the table of a given name.
Way = tuple[str, Callable[[str], int]]


class Peer(Protocol):
    name: str
    version: str

    def load(self, name: str, table: Any) -> None:
        """Replaces the table of this name. A dictionary becomes the peer's own kind."""

    def ways(self, spellings: Spellings) -> Iterator[Way]: ...


def _is_dictionary(table: Any) -> bool:
    return bool(pa.types.is_dictionary(table.schema.types[0]))


class DuckDB:
    name = "DuckDB"

    def __init__(self) -> None:
        self.version: str = duckdb.__version__
        self._connection = duckdb.connect(
            config={"threads": 1, "autoinstall_known_extensions": False}
        )
        self._connection.execute("SET TimeZone = 'UTC'")

    def _run(self, query: str) -> Any:
        return self._connection.execute(query).fetchall()

    def load(self, name: str, table: Any) -> None:
        run = self._run
        self._connection.register("arrow_table", table)
        run(f"DROP TABLE IF EXISTS {name}; DROP TYPE IF EXISTS {name}_entry")
        columns = "*"
        if _is_dictionary(table):
            column = table.column_names[0]
            run(f"CREATE TYPE {name}_entry AS ENUM (SELECT DISTINCT {column} FROM arrow_table)")
            columns = f"{column}::{name}_entry AS {column}"
        run(f"CREATE TABLE {name} AS SELECT {columns} FROM arrow_table")
        self._connection.unregister("arrow_table")

    def _count(self, query: str, table: str) -> int:
        return int(self._run(f"{query} FROM {table}")[0][0])

    def _count_where(self, condition: str, table: str) -> int:
        return self._count("SELECT count(*)", f"{table} WHERE {condition}")

    def ways(self, spellings: Spellings) -> Iterator[Way]:
        for condition in spellings.duckdb:
            yield f"WHERE {condition}", functools.partial(self._count_where, condition)
            counted = f"count_if({condition})"
            yield counted, functools.partial(self._count, f"SELECT {counted}")


class ClickHouse:
    name = "ClickHouse"

    def __init__(self) -> None:
        self._session = chdb.session.Session()
        self.version = self._run("SELECT version()")
        self._run(
            "SET max_threads = 1, use_query_cache = 0, use_query_condition_cache = 0,"
            " max_query_size = 10000000, allow_suspicious_low_cardinality_types = 1"
        )

    def _run(self, query: str) -> str:
        return str(self._session.query(query, "TSV").bytes().decode().strip())

    @classmethod
    def _type(cls, kind: Any) -> str:
        if pa.types.is_list(kind):
            return f"Array({cls._type(kind.value_type)})"
        if pa.types.is_dictionary(kind):
            return "LowCardinality(String)"
        if pa.types.is_decimal(kind):
            return f"Decimal({kind.precision}, {kind.scale})"
        names = {"string": "String", "int64": "Int64", "double": "Float64", "date32[day]": "Date"}
        names |= {"int32": "Int32", "timestamp[us]": "DateTime64(6, 'UTC')"}
        return names[str(kind)]

    def load(self, name: str, table: Any) -> None:
        columns = ", ".join(
            f"{title} "
            + ("Nullable({})" if data.null_count else "{}").format(self._type(data.type))
            for title, data in zip(table.column_names, table.columns, strict=True)
        )
        self._run(f"DROP TABLE IF EXISTS {name} SYNC")
        self._run(f"CREATE TABLE {name} ({columns}) ENGINE = Memory")
        # Blocks of the size that ClickHouse computes in stay in the processor's cache.
        self._run(
            f"INSERT INTO {name} SELECT * FROM Python(table)"
            " SETTINGS min_insert_block_size_rows = 0, min_insert_block_size_bytes = 0"
        )

    def _count(self, query: str, condition: str, table: str) -> int:
        return int(self._run(query.format(condition=condition, table=table)))

    def ways(self, spellings: Spellings) -> Iterator[Way]:
        where = "SELECT count() FROM {table} WHERE {condition}"
        counted = "SELECT countIf({condition}) FROM {table}"
        for condition in spellings.clickhouse:
            yield f"WHERE {condition}", functools.partial(self._count, where, condition)
            yield f"countIf({condition})", functools.partial(self._count, counted, condition)


class Polars:
    name = "Polars"

    def __init__(self) -> None:
        if pl.thread_pool_size() != 1:
            raise RuntimeError("Polars was imported before its threads were limited")
        self.version: str = pl.__version__
        self._frames: dict[str, Any] = {}
        self._codes: dict[str, Any] = {}

    def load(self, name: str, table: Any) -> None:
        self._codes.pop(name, None)
        if _is_dictionary(table):
            # Polars has few text functions on categories, so it tests the entries and looks up.
            column = table.column(0).combine_chunks()
            self._codes[name] = pl.Series(column.indices.cast(pa.uint32()))
            table = pa.table([column.dictionary], table.column_names)
        self._frames[name] = pl.from_arrow(table)

    def _count(self, terms: tuple[Any, ...], engine: str, in_turn: bool, table: str) -> int:
        frame = self._frames[table]
        terms = tuple(pl.sql_expr(term) if isinstance(term, str) else term for term in terms)
        if table in self._codes:
            answers = frame.select(pl.all_horizontal(terms)).to_series()
            return int(answers.gather(self._codes[table]).sum())
        if in_turn:
            for term in terms[:-1]:
                frame = frame.filter(term)
            terms = terms[-1:]
        if engine == "eager":
            return int(frame.select(pl.all_horizontal(terms)).to_series().sum())
        query = frame.lazy().select(pl.all_horizontal(terms).sum())
        return int(query.collect(engine=engine).item())

    def ways(self, spellings: Spellings) -> Iterator[Way]:
        for spelling in spellings.polars:
            terms = spelling if isinstance(spelling, tuple) else (spelling,)
            plans = [("in-memory", False), ("streaming", False), ("eager", False)]
            if len(terms) > 1:
                plans.append(("in-memory", True))
            for engine, in_turn in plans:
                text = f"{engine}: " + (" then " if in_turn else " & ").join(map(str, terms))
                yield text, functools.partial(self._count, terms, engine, in_turn)
