"""Typed values keep every digit in the dialects of the first release."""

import json
import warnings
from datetime import time
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import predjit

COPIES = 200  # enough for vector code


@pytest.fixture(params=["interpret", "prebuilt", "jit"])
def answers(request):
    def evaluate(source, dialect, **columns):
        table = pa.concat_tables([pa.table(columns)] * COPIES).combine_chunks()
        values = predjit.compile(source, dialect, tier=request.param).evaluate(table).to_list()
        assert values == values[: len(values) // COPIES] * COPIES
        return values[: len(values) // COPIES]

    return evaluate


def decimals(digits, scale, *texts):
    return pa.array([text and Decimal(text) for text in texts], pa.decimal128(digits, scale))


def test_decimals_compare_exactly(answers):
    a = decimals(38, 2, "12345678901234567.88", "12345678901234567.89", "0.10", None)
    b = decimals(
        38, 20, "12345678901234567.89", "12345678901234567.89", "0.1" + "0" * 18 + "1", "1"
    )
    assert answers("a < b", "expr", a=a, b=b) == [True, False, True, None]
    assert answers("a == 12345678901234567.89", "expr", a=a) == [False, True, False, None]
    assert answers("b > 0.1 and -1.5 < b", "expr", b=b) == [True] * 4
    assert answers("a == b", "expr", a=decimals(5, 1, *["0.1"] * 4), b=b) == [False] * 4
    assert answers("a * 10", "expr", a=a[2:]) == [1.0, None]
    assert answers("convert::to-string(a)", "expr", a=a[2:]) == ["0.1", None]


def test_a_long_integer_with_a_scale(answers):
    a = decimals(38, 2, "89014103211118510720", "89014103211118510721", "1.50")
    assert answers("# 89014103211118510721", "text", a=a) == [False, True, False]
    assert answers("? $ 720 ; 1.5", "text", a=a) == [True, False, True]
    assert answers("$a > 89014103211118510720", "compare", a=a) == [False, True, False]
    assert answers("{'a': 1.5f}", "shape", a=a) == [False, False, True]


def test_arithmetic_on_long_integers_gives_numbers(answers):
    a = decimals(20, 0, "3", None, "-99999999999999999999")
    assert answers("a * 2", "expr", a=a) == [6, None, -199999999999999999998]
    assert answers("if(a > 0, -a, 1)", "expr", a=a) == [-3, 1, 1]
    doubled = predjit.compile("a * 2", "expr").evaluate(pa.table({"a": pa.chunked_array([a, a])}))
    assert pa.array(doubled).type == pa.decimal128(38, 0)
    assert pa.array(doubled).to_pylist()[3:] == [6, None, -199999999999999999998]
    with pytest.raises(predjit.RowError, match="38 digits"):
        answers("a * a", "expr", a=a)


@pytest.mark.parametrize("kind", [pa.float32(), pa.float16()])
def test_a_narrow_float_is_the_number_that_was_written(answers, kind):
    a = pa.array(np.array([0.1, 0.3, 19.9], kind.to_pandas_dtype()))
    first = [True, False, False]
    for source in ("# 0.1", "0.1", "<= 0.1", ": 3 ; $ 1"):
        assert answers(source, "text", a=a) == first
    for column in (a, pa.DictionaryArray.from_arrays([0, 1, 2], a)):
        assert answers("a == 0.1", "expr", a=column) == first
    assert answers("$a === 0.1", "compare", a=a) == first
    assert answers("a == b", "expr", a=a, b=pa.array([0.1, 0.1, 0.1])) == first
    assert answers("a * 1", "expr", a=a) == [0.1, 0.3, 19.9]
    lists = pa.ListArray.from_arrays([0, 2, 3], a)
    assert answers("{'a': matchAny: 0.3f}", "shape", a=lists) == [True, False]
    assert answers("a", "expr", a=lists) == ["[0.1,0.3]", "[19.9]"]
    maps = pa.MapArray.from_arrays([0, 1, 3], ["x.y", "x.y", "z"], a)
    assert answers("a.x.y == 0.1", "expr", a=maps) == [True, False]


def test_nanoseconds_are_ordered(answers):
    a = pa.array([1, 2, 3], pa.timestamp("ns"))
    b = pa.array([2, 2, 2], pa.timestamp("ns", "UTC"))
    moment = "1970-01-01T00:00:00.000000002Z"
    assert answers("a < b", "expr", a=a, b=b) == [True, False, False]
    assert answers(f"a == datetime::parse('{moment}')", "expr", a=a) == [False, True, False]
    assert answers("a > datetime::parse('1970-01-01')", "expr", a=a) == [True] * 3
    assert answers(f"> {moment}", "text", a=a) == [False, False, True]
    texts = pa.array([moment] * 3)
    assert answers("a > datetime::parse(b)", "expr", a=a, b=texts) == [False, False, True]
    assert answers("a + timespan::from-days(0) == a", "expr", a=a) == [True] * 3


def test_single_values_are_as_exact():
    def matches(source, **row):
        return predjit.compile(source, "expr").matches(row)

    assert matches("a == 0.1", a=np.float32(0.1))
    assert matches("a > 0.1 and a < b", a=Decimal("0.1" + "0" * 20 + "1"), b=Decimal("0.2"))
    assert matches("a < b", a=pd.Timestamp(1), b=np.datetime64(2, "ns"))
    assert matches("a > datetime::parse('1970-01-01')", a=pd.Timestamp(1))


def test_json_inside_a_container_stays_json(answers):
    documents = pa.array(['{"k": [1, 2.5]}', '"text"', "oops"], pa.json_())
    values = [{"k": [1, 2.5]}, "text", "oops"]
    lists = pa.ListArray.from_arrays([0, 3], documents)
    assert json.loads(answers("a", "expr", a=lists)[0]) == values
    structs = pa.StructArray.from_arrays([documents], ["d"])
    assert [json.loads(text)["d"] for text in answers("a", "expr", a=structs)] == values
    maps = pa.MapArray.from_arrays([0, 2], ["x", "y"], documents[:2])
    assert answers('== {"x":{"k":[1,2.5]},"y":"text"}', "text", a=maps) == [True]
    assert answers("match::shape(a.x.k, 'matchAny: 2.5f') and a.y == 'text'", "expr", a=maps) == [
        True
    ]


def test_the_rarer_types_of_arrow(answers):
    flags = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, 7], pa.int8()))
    assert answers("a", "expr", a=flags) == [False, True]
    assert answers("~ b", "text", a=pa.array([b"a\xff", b"abc"])) == [False, True]
    times = pa.array([time(9), time(13)])
    assert answers("a > timespan::from-hours(12)", "expr", a=times) == [False, True]
    runs = pa.RunEndEncodedArray.from_arrays([1, 3], ["x", "y"])
    assert answers("y", "text", a=runs) == [False, True, True]
    views = pa.array([[1], [2, 3]], pa.list_view(pa.int32()))
    assert answers("{'a': matchAny: 3}", "shape", a=views) == [False, True]


def test_an_extension_type_that_changes_the_meaning_is_refused():
    frame = pd.DataFrame({"month": pd.period_range("2024-01", periods=2, freq="M"), "n": [1, 2]})
    with pytest.raises(predjit.UnsupportedTypeError, match=r"pandas\.period"):
        predjit.compile("> 600", column="month").count(frame)
    assert predjit.compile("> 1", column="n").count(pa.table(frame)) == 1
    tagged = pa.field("n", pa.int64(), metadata={"ARROW:extension:name": "example.celsius"})
    assert predjit.compile("> 1").count(pa.table([[1, 2]], pa.schema([tagged]))) == 1


def test_what_needs_no_data_is_a_warning():
    with pytest.warns(predjit.ExpressionWarning, match="without quotes") as caught:
        assert not predjit.compile("= 'UA'").matches("UA")
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(predjit.ExpressionWarning, match="always true"):
        predjit.compile("type != mods", "compare")
    with warnings.catch_warnings(action="error"):
        absent = predjit.compile("property::exists('carier')", "expr")
    with pytest.warns(predjit.ExpressionWarning, match="did you mean 'carrier'"):
        assert absent.count(pa.table({"carrier": ["UA"]})) == 0
