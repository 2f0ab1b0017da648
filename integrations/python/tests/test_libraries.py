"""The tables of pyarrow, Polars, pandas and DuckDB go in, and the same kind comes out."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import predjit

NAMES = ["Chrome", None, "chromium, a long name", "Firefox", "CHROME"]
TABLE = pa.table({"name": NAMES, "n": [1, 2, 3, 4, None]})
VIEWS = TABLE.cast(pa.schema({"name": pa.string_view(), "n": pa.int64()}))
KEPT = [0, 2, 4]


class Foreign:
    """A table of some other library."""

    def __init__(self, table):
        self.table = table

    from_arrow = classmethod(lambda cls, data: cls(pa.table(data)))

    def __arrow_c_stream__(self, requested_schema=None):
        return self.table.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TABLE,
        lambda: VIEWS,
        lambda: TABLE.to_batches()[0],
        lambda: VIEWS.to_batches()[0],
        lambda: TABLE.to_reader(2),
        lambda: pl.from_arrow(TABLE),
        lambda: pl.from_arrow(TABLE).cast({"name": pl.Categorical}),
        lambda: pl.concat([pl.from_arrow(TABLE[:2]), pl.from_arrow(TABLE[2:])], rechunk=False),
        lambda: TABLE.to_pandas(),
        lambda: TABLE.to_pandas().astype({"name": object}),
        lambda: TABLE.to_pandas(types_mapper=pd.ArrowDtype),
        lambda: duckdb.from_arrow(TABLE),
        lambda: duckdb.connect().from_arrow(TABLE).project("name, n + 0 AS n"),
        lambda: Foreign(TABLE),
    ],
)
def test_tables(make):
    predicate = predjit.compile("^ chrom", column="name")
    assert predicate.indices(make()).to_list() == KEPT
    assert predjit.compile("n > 1 and name != 'Firefox'", "expr").count(make()) == 1
    data = make()
    filtered = predicate.filter(data)
    assert type(filtered) is type(data)
    assert pa.table(filtered).select(["name", "n"]).to_pylist() == TABLE.take(KEPT).to_pylist()
    assert len(pa.table(predjit.compile("none", column="name").filter(make()))) == 0


@pytest.mark.parametrize(
    "column",
    [
        pa.array(NAMES),
        pa.array(NAMES, pa.string_view()),
        pa.chunked_array([NAMES[:3], NAMES[3:]]),
        pl.Series("name", NAMES),
        pd.Series(NAMES, index=list("abcde")),
        pd.Series(NAMES, dtype="category"),
    ],
)
def test_columns(column):
    filtered = predjit.compile("^ chrom").filter(column)
    assert type(filtered) is type(column)
    assert pa.chunked_array(filtered).to_pylist() == [NAMES[index] for index in KEPT]


def test_results_enter_each_library():
    mask = predjit.compile("^ chrom").mask(TABLE["name"])
    expected = [index in KEPT for index in range(len(NAMES))]
    assert pl.Series(mask).to_list() == pd.Series.from_arrow(mask).to_list() == expected


def test_pandas_keeps_its_index_and_converts_only_what_is_read():
    frame = pd.DataFrame(
        {"n": [1, 5, 7], "mixed": [1, "a", object()]}, index=pd.Index(list("xyz"), name="key")
    )
    assert list(predjit.compile("n > 2", "expr").filter(frame).index) == ["y", "z"]
    assert predjit.compile("> 2").count(frame[["n"]]) == 2
    assert predjit.compile("n > 2 and key == 'z'", "expr").count(frame[["n"]]) == 1
    with pytest.raises(predjit.ExpressionError, match="unknown field"):
        predjit.compile("m > 2", "expr").count(frame[["n"]])


def test_pandas_nested_columns_and_json():
    frame = pd.DataFrame({"user": [{"age": 20}, {"age": 3}], "doc": ['{"user": 1}', "{}"]})
    assert predjit.compile("user.age > 18", "expr").count(frame) == 1
    assert predjit.compile("{'user': 1}", "shape", column="doc", json=True).count(frame) == 1
    assert predjit.compile("{'user': 1}", "shape", json=True).count(frame[["doc"]]) == 1
