"""NumPy, mappings of columns, lazy sources, and masks in each library's own kind."""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet
import pytest

import predjit
import predjit.polars

MANY = predjit.where("qty > 2")


@pytest.mark.parametrize(
    ("source", "values", "expected"),
    [
        ("> 2", np.array([1, 3, 5, 2]), [3, 5]),
        ("> 2", np.arange(8)[::-3], [7, 4]),
        ("> 2", np.array([1, 3], ">i4"), [3]),
        ("> 2", np.ma.array([9, 3], mask=[True, False]), [3]),
        ("^ b", np.array(["a", "bé"]), ["bé"]),
        ("^ b", np.array(["b", None, np.nan], object), ["b"]),
        ("%Y 2024", np.array(["2024-05-01", "NaT"], "M8[D]"), [np.datetime64("2024-05-01")]),
    ],
)
def test_numpy_arrays(source, values, expected):
    kept = predjit.compile(source).filter(values)
    assert type(kept) is type(values)
    assert list(kept) == expected


def test_a_structured_array_is_a_table():
    rows = np.array([(1, "a"), (3, "b")], [("qty", "i4"), ("name", "U1")])
    assert MANY.filter(rows).tolist() == rows[MANY(rows)].tolist() == [(3, "b")]


def test_a_matrix_is_refused():
    with pytest.raises(ValueError, match="one dimension"):
        predjit.compile("> 2").count(np.ones((2, 2)))


def test_a_mapping_keeps_the_kind_of_each_column():
    odd = object()
    columns = {"qty": np.array([1, 3]), "a": [0, odd], "b": pl.Series([7, 8]), "c": pa.array("xy")}
    kept = MANY.filter(columns)
    assert list(map(type, kept.values())) == list(map(type, columns.values()))
    assert [list(values) for values in kept.values()] == [[3], [odd], [8], [pa.scalar("y")]]


def test_a_mapping_must_be_a_table():
    with pytest.raises(ValueError, match="differ in length"):
        MANY.count({"qty": [1, 2], "other": [1]})
    with pytest.raises(TypeError, match=r"use matches\(\)"):
        MANY.count({"qty": 3})


@pytest.mark.parametrize(
    ("source", "dtype", "expected"),
    [
        ("n > 1", "bool", [False, True]),
        ("n * 2", "int64", [2, 4]),
        ("x * 2", "float64", [1, np.nan]),
        ("m", "object", [2**60 + 1, None]),
        ("s", "object", ["a", None]),
        ("t", "M8[us]", [np.datetime64(5, "us"), np.datetime64("NaT", "us")]),
    ],
)
def test_a_column_becomes_numpy(source, dtype, expected):
    table = {
        "n": [1, 2],
        "m": [2**60 + 1, None],
        "x": [0.5, None],
        "s": ["a", None],
        "t": pa.array([5, None], pa.timestamp("us")),
    }
    values = np.asarray(predjit.compile(source, "expr").evaluate(table))
    assert values.dtype == dtype
    np.testing.assert_array_equal(values, np.array(expected, dtype))


def test_pandas_keeps_its_index_in_any_order():
    frame = pd.DataFrame({"qty": [5, 1, 3, 0]}, index=[2, 0, 2, 1])
    for kept in (frame[MANY], frame.loc[MANY], frame[MANY.mask(frame)], frame[MANY(frame)]):
        pd.testing.assert_frame_equal(kept, frame.iloc[[0, 2]])
    assert frame.qty[predjit.compile("< 2")].to_dict() == {0: 1, 1: 0}


def test_a_column_that_differs_only_in_case_is_not_converted():
    frame = pd.DataFrame({"qty": [1, 3], "QTY": [object(), "x"]})
    assert MANY.count(frame) == 1
    assert MANY.count(pd.DataFrame({"Qty": [1, 3], "other": [object(), "x"]})) == 1


def test_a_lazy_frame_computes_only_the_fields_in_use():
    failing = pl.col("name").cast(pl.Int64)
    query = pl.LazyFrame({"QTY": [1, 3, 5], "name": ["a", "b", "c"]})
    assert MANY.indices(query.with_columns(failing)).to_list() == [1, 2]
    assert MANY.filter(query).collect()["name"].to_list() == ["b", "c"]
    with pytest.raises(predjit.ExpressionError, match="unknown field"):
        predjit.where("qyt > 1").filter(query)


def test_a_dataset_streams_in_order(tmp_path):
    for part in range(3):
        table = pa.table({"qty": [part, part + 2], "name": ["a", "b"]})
        pyarrow.parquet.write_table(table, tmp_path / f"{part}.parquet")
    dataset = pyarrow.dataset.dataset(tmp_path)
    assert MANY.indices(dataset).to_list() == [3, 5]
    assert MANY.filter(dataset).read_all().to_pydict() == {"qty": [3, 4], "name": ["b", "b"]}


def test_a_dataset_reads_only_the_fields_in_use(tmp_path):
    pyarrow.parquet.write_table(pa.table({"qty": [3], "name": ["a"]}), tmp_path / "0.parquet")
    unreadable = pa.schema({"qty": pa.int64(), "name": pa.int64()})
    assert MANY.count(pyarrow.dataset.dataset(tmp_path, schema=unreadable)) == 1


def test_matches_is_pushed_into_the_scan(tmp_path):
    frame = pl.DataFrame({"Qty": [1, 3, None], "who": [{"name": n} for n in "abb"], "c": [7, 8, 9]})
    frame.write_parquet(tmp_path / "in.parquet")
    test = predjit.polars.matches("qty > :least AND who.name = 'b'", "sql", params={"least": 2})
    query = pl.scan_parquet(tmp_path / "in.parquet").filter(test).select("c")
    assert "SELECTION" in query.explain()
    assert "FILTER" not in query.explain()
    assert query.collect()["c"].to_list() == [8]


def test_matches_reads_the_column_option():
    frame = pl.DataFrame({"a (b)": ["Chromium", None], "other": [1, 2]})
    test = predjit.polars.matches("? ^ chrom", column="a (b)")
    assert frame.select(test).to_series().to_list() == [True, False]
    with pytest.raises(Exception, match="unknown field 'typo'"):
        frame.filter(predjit.polars.matches("typo > 1", "sql"))


def test_a_long_batch_gives_the_answers_of_its_rows():
    values = np.arange(300_001)
    column = pa.array(values, mask=values % 7 == 0).slice(3)
    expected = np.flatnonzero((values % 7 != 0)[3:] & (values % 5 == 0)[3:])
    fifth = predjit.where("n % 5 = 0")
    np.testing.assert_array_equal(fifth.indices({"n": column}), expected)
    np.testing.assert_array_equal(np.flatnonzero(fifth.mask({"n": column})), expected)
    with pytest.raises(predjit.RowError) as raised:
        predjit.compile("1 / (n - 300000) > 0", "expr").count({"n": values})
    assert raised.value.row == 300_000


def test_ctrl_c_stops_a_call_on_one_endless_batch():
    script = """
import predjit, pyarrow as pa
rows = pa.RunEndEncodedArray.from_arrays([2**40], ["a"])
try:
    print(flush=True)
    predjit.compile("b", tier="interpret").count(rows)
except KeyboardInterrupt:
    print("stopped")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.5)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[0] == b"stopped\n"
        finally:
            process.kill()
