"""predjit.where: exact values, Arrow's rarer types, and parameters."""

import pickle
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import predjit

TIERS = ("interpret", "jit", "prebuilt")


def answers(source, column, params=None, **options):
    """Those of each row, on enough rows for vector code and in every tier."""
    table = pa.table({"v": pa.chunked_array([column] * 40).combine_chunks()})
    found = [
        predjit.where(source, tier=tier, **options).evaluate(table, params=params).to_list()
        for tier in TIERS
    ]
    assert found == [found[0][: len(column)] * 40] * len(TIERS)
    return found[0][: len(column)]


def test_balanced_money_is_balanced():
    cents = np.random.default_rng(1).integers(0, 10**7, (2, 10_000))
    columns = {"net": cents[0], "tax": cents[1], "gross": cents.sum(axis=0)}
    for kind in (pa.decimal128(12, 2), pa.decimal64(12, 2), pa.decimal128(38, 2)):
        table = pa.table(
            {k: pa.array([Decimal(int(n)) / 100 for n in v], kind) for k, v in columns.items()}
        )
        for tier in TIERS:
            assert predjit.where("net + tax != gross", tier=tier).count(table) == 0
            assert predjit.where("net + tax + 0.01 != gross", tier=tier).count(table) == 10_000


@pytest.mark.parametrize(
    ("source", "column", "expected"),
    [
        ("v = 0.1", pa.array([0.1, 0.2], pa.float32()), [True, False]),
        ("v = 18446744073709551614", pa.array([2**64 - 2, 2**64 - 1], pa.uint64()), [True, False]),
        ("v - 1 < v", pa.array([2**64 - 1, 0], pa.uint64()), [True, True]),
        (
            "v > '1970-01-01 00:00:00.000000001'",
            pa.array([1, 2], pa.timestamp("ns")),
            [False, True],
        ),
        ("hour(v) = 9", pa.array([0, 3600], pa.timestamp("s", "Asia/Tokyo")), [True, False]),
        ("v = '1970-01-01 09:00'", pa.array([0, 1], pa.timestamp("s", "+09:00")), [True, False]),
        ("v > '12:00'", pa.array([time(12), time(13)], pa.time32("s")), [False, True]),
        ("v = '\\xFF'", pa.array([b"\xff", b"a"], pa.binary(1)), [True, False]),
        ("NOT v", pa.array([0, 7, None], pa.int8()).cast(pa.bool8()), [True, False, None]),
        ("v[2] = 5", pa.array([[4, 5], [5]], pa.large_list_view(pa.int8())), [True, None]),
        ("v['k'] = 1", pa.array([{"k": 1}, {}], pa.map_(pa.string(), pa.int8())), [True, None]),
    ],
)
def test_types(source, column, expected):
    assert answers(source, column) == expected


@pytest.mark.parametrize(
    "value",
    [
        True,
        2**63 - 1,
        0.1,
        Decimal("12345678901234567890.123"),
        "it's",
        b"\x00\xff",
        date(2024, 2, 29),
        time(1, 2, 3, 4),
        datetime(2024, 5, 8, 1, 2, 3, 4),
        datetime(2024, 5, 8, tzinfo=UTC),
        timedelta(days=2, microseconds=1),
    ],
)
def test_a_parameter_finds_its_own_value(value):
    column = pa.array([value, None])
    assert answers("v = :p", column, {"p": value}) == [True, None]
    assert answers("v <> :p", column, {"p": value}) == [False, None]
    for values in ([value], [value] * 2000, pa.array([value] * 2000)):
        assert answers("v IN :p", column, {"p": values}) == [True, None]
    assert predjit.where("v = :p").matches({"v": value}, params={"p": value})


@pytest.mark.parametrize("make", [list, set, np.array, pd.Series, pl.Series, pa.array, iter])
def test_a_list_may_be_any_collection(make):
    ids = make(list(range(0, 9000, 3)))
    table = pa.table({"id": range(10_000)})
    assert predjit.where("id IN :ids").count(table, params={"ids": ids}, threads=2) == 3000


@pytest.mark.parametrize("count", [1, 3, 40, 1200])
@pytest.mark.parametrize(
    "kind", [pa.int8(), pa.uint64(), pa.float32(), pa.float64(), pa.decimal128(9, 2), pa.string()]
)
def test_a_list_of_numbers_is_read_as_any_other_list(kind, count):
    odd = ["-0", "2.0", "-3", "1e1", "1_1", "12.5", "3000000000", "18446744073709551615"]
    numbers = [*odd, *map(str, range(20, 3000, 3))][:count]
    column = pa.array([*range(60), None]).cast(pa.string()).cast(kind)
    general = answers(f"v IN (({numbers[0]}), {', '.join(numbers)})", column)
    assert answers(f"v IN ({', '.join(numbers)})", column) == general
    assert general[:2] == [True, False]


def test_parameters_belong_to_the_call():
    predicate = pickle.loads(pickle.dumps(predjit.where("n < :most", zone="Asia/Tokyo")))
    frame = pl.DataFrame({"n": range(10)})
    assert [len(predicate.filter(frame, params={"most": n})) for n in (3, 7, 3)] == [3, 7, 3]
    with pytest.raises(predjit.ExpressionError, match=":most has no value"):
        predicate.count(frame)
    with pytest.raises(predjit.ExpressionError, match="no parameter 'least'"):
        predicate.count(frame, params={"most": 1, "least": 0})


def test_unsupported_sql_has_its_own_error():
    with pytest.raises(predjit.UnsupportedSqlError, match="md5"):
        predjit.where("md5(s) = ''")
