"""The single-table filters of TPC-H's 22 queries give DuckDB's rows."""

import sys
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

import predjit

sys.path.insert(0, str(Path(__file__).resolve().parents[3]))
from benchmarks.data.tpch import FILTERS, generate


@pytest.fixture(scope="module")
def tables():
    return generate(0.1)


@pytest.mark.parametrize(("query", "source", "condition"), FILTERS)
def test_filter(tables, query, source, condition):
    name, _, alias = source.partition(" ")
    table = tables[name]
    numbered = table.append_column("place", pa.array(range(len(table))))
    # DuckDB does not read the number of digits after a unit.
    theirs = (
        duckdb.from_arrow(numbered).set_alias(alias or name).filter(condition.removesuffix("(3)"))
    )
    expected = theirs.order("place").project("place").fetchnumpy()["place"].tolist()
    assert expected
    # A row has no name of its own, so a table's alias is a struct.
    rows = pa.table({alias: table.to_struct_array()}) if alias else table
    for tier in ("interpret", "jit", "prebuilt"):
        assert predjit.where(condition, tier=tier).indices(rows).to_list() == expected
