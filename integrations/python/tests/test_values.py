"""`matches`, the options, errors and pickling."""

import json
import pickle
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import predjit

CONFORMANCE = Path(__file__).resolve().parents[3] / "tests" / "conformance"


def options_of(flags):
    """The command line's flags as keywords, or None if one has no keyword."""
    options = {flag.removeprefix("--").replace("-", "_"): True for flag in flags}
    return options if options.keys() <= predjit.compile.__kwdefaults__.keys() else None


@pytest.mark.parametrize("dialect", ["text", "compare", "expr", "shape", "capture"])
def test_conformance(dialect):
    lines = (CONFORMANCE / f"{dialect}.jsonl").read_text("utf-8").rstrip("\n").split("\n")
    cases = [case for case in map(json.loads, lines) if "expect" in case]
    wrong, tried = [], 0
    for case in cases:
        options = options_of(case.get("flags", []))
        if options is None:
            continue
        tried += 1
        source = case["expr"]
        if (dialect, case["expect"]) == ("expr", "row-error") and not options.get("template"):
            source = f"convert::to-string({source}) == ''"  # a filter needs a boolean
        try:
            predicate = predjit.compile(source, dialect, **options)
            answer = predicate.matches(case["input"], now=case.get("now"))
        except predjit.ExpressionError:
            answer = "error"
        except predjit.RowError:
            answer = "row-error"
        if answer != case["expect"]:
            wrong.append((case, answer))
    assert wrong == []
    assert tried > 0.9 * len(cases)


@pytest.mark.parametrize(
    ("source", "matching", "other"),
    [
        ("münchen", "MÜNCHEN", None),
        ("münchen", "MÜNCHEN".encode(), b"m\xfcnchen"),
        (": 3", "a\udcffb", "ab"),
        (">= 5 ; <= 10", 7, 11.5),
        (">= 5 ; <= 10", Decimal("7.5"), Decimal("NaN")),
        (">= 5 ; <= 10", np.int32(7), np.float32(4)),
        ("> 1e19", 10**20, 2**63),
        ("true", True, False),
        ("true", np.True_, pd.NA),
        ("%d 13 ; %w 5", date(2018, 4, 13), date(2018, 3, 13)),
        ("%H 12", datetime(2018, 4, 13, 14, tzinfo=timezone(timedelta(hours=2))), pd.NaT),
        ("%H 12", pd.Timestamp("2018-04-13 12:30"), datetime(2018, 4, 13, 14)),
        ("%H 12", np.datetime64("2018-04-13T12:30", "ns"), np.datetime64("NaT", "ns")),
        ("^ a", pa.scalar("ab"), pa.scalar(None, pa.string())),
    ],
)
def test_kinds_of_value(source, matching, other):
    predicate = predjit.compile(source)
    assert (predicate.matches(matching), predicate.matches(other)) == (True, False)


def test_rows_as_mappings():
    predicate = predjit.compile("user.age >= 18 and took < timespan::from-seconds(2)", "expr")
    row = {"user": {"age": np.int64(20)}, "took": timedelta(seconds=1), "unread": object()}
    assert predicate.fields == ("user.age", "took")
    assert predicate.matches(row)
    assert predicate.matches({"user.age": 20, "took": timedelta()})
    assert not predicate.matches({**row, "took": timedelta(seconds=3)})
    assert not predicate.matches({})
    assert predjit.compile("^ a", column="name").matches({"name": "Ada", "other": 1})


def test_nested_values():
    predicate = predjit.compile("{'tags': matchAny: 'new', 'n': empty}", "shape")
    assert predicate.matches({"tags": ("old", "new"), "n": float("nan"), "day": date.today()})
    assert not predicate.matches({"tags": np.array(["old"])})


def test_json_as_text_or_parsed():
    whole = predjit.compile("n == 1", "expr", json=True)
    assert whole.matches('{"n": 1}') and whole.matches({"n": 1})
    assert predjit.compile("{'n': 1}", "shape", column="doc", json=True).matches({"doc": '{"n":1}'})
    with pytest.raises(predjit.RowError):
        whole.matches("{")


def test_unreadable_value():
    with pytest.raises(TypeError, match="type object"):
        predjit.compile("a").matches(object())


def test_now():
    summer = predjit.compile("%z +02:00")
    for now, expected in [("2024-07-01T00:00Z", True), (datetime(2024, 1, 1, tzinfo=UTC), False)]:
        assert summer.matches("Europe/Berlin", now=now) == expected
        assert summer.count(pa.array(["Europe/Berlin"]), now=now) == expected
    is_today = predjit.compile("datetime::now() - at < timespan::from-hours(1)", "expr")
    assert is_today.matches({"at": datetime(2000, 1, 1)}, now="2000-01-01")
    assert not is_today.matches({"at": datetime(2000, 1, 1)})
    with pytest.raises(TypeError, match="now must be"):
        summer.matches("UTC", now=5)


@pytest.mark.parametrize(
    ("option", "source", "dialect", "value"),
    [
        ("json", "{'n': 1}", "shape", '{"n": 1}'),
        ("decimal_comma", "> 1.4", "text", "1,5"),
        ("grouped_digits", "> 1000", "text", "1,234"),
        ("day_first", "%m 3", "text", "16/03/2018"),
        ("month_first", "%m 3", "text", "03-16-18"),
    ],
)
def test_options_that_read_data(option, source, dialect, value):
    predicate = predjit.compile(source, dialect, **{option: True})
    assert predicate.matches(value)
    assert predicate.count(pa.array([value])) == 1
    assert not predjit.compile(source, dialect).matches(value)


@pytest.mark.parametrize("tier", ["interpret", "prebuilt", "jit"])
def test_typed_values_keep_their_order(tier):
    def mask(source, values, kind):
        return list(predjit.compile(source, tier=tier).mask(pa.array(values * 40, kind)))[:2]

    times = [datetime(2024, 5, 8, 11, 30), datetime(2024, 5, 8, 12, 30)]
    assert mask("> 2024-05-08 12:00:00", times, pa.timestamp("s")) == [False, True]
    assert not predjit.compile("> 2024-05-08 12:00:00", tier=tier).matches(times[0])
    assert mask("> 1970-01-01T00:00:00.000000001Z", [1, 2], pa.timestamp("ns")) == [False, True]
    assert mask(">= Jan 2 1970", [0, 1], pa.date32()) == [False, True]
    for last, kind in ((2**64 - 1, pa.uint64()), (10**38 - 1, pa.decimal128(38, 0))):
        for source in (f"# {last}", f"== {last}", f"> {last - 1}"):
            assert mask(source, [last - 1, last], kind) == [False, True]
    assert mask(f">= {2**70 + 1}", [2.0**70, 2.0**71], pa.float64()) == [False, True]
    assert mask(f"? # {2**70 + 1} ; # {2**71}", [2.0**70, 2.0**71], pa.float64()) == [False, True]
    assert mask(f"< {2**63} ; > {-(2**70)}", [2**63 - 1, -(2**63)], pa.int64()) == [True, True]


def test_template_and_system(tmp_path):
    table = pa.table({"path": [str(tmp_path)], "n": [2]})
    assert list(predjit.compile("n=${n + 1}", "expr", template=True).evaluate(table)) == ["n=3"]
    assert predjit.compile("directory::exists(path)", "expr", allow_system=True).count(table) == 1
    with pytest.raises(predjit.ExpressionError):
        predjit.compile("directory::exists(path)", "expr")


def test_span_counts_characters():
    source = "city == 'München' and\n  größe >> 1"
    with pytest.raises(predjit.ExpressionError) as raised:
        predjit.compile(source, "expr")
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert source[error.span.begin : error.span.end] == ">"
        assert (error.span.line, error.span.column) == (2, 10)
        assert error.message in str(error) and "^" in str(error)
        assert error.row is None


@pytest.mark.parametrize(
    ("arguments", "options", "kind"),
    [
        (["a", "cobol"], {}, ValueError),
        (["a"], {"tier": "fast"}, ValueError),
        (["a"], {"on_error": None}, ValueError),
        (["a"], {"cpu": "avx"}, ValueError),
        (["a"], {"column": "a\0b"}, ValueError),
        (["a"], {"column": 0}, TypeError),
        ([b"a"], {}, TypeError),
    ],
)
def test_bad_arguments(arguments, options, kind):
    with pytest.raises(kind):
        predjit.compile(*arguments, **options)


def test_pickle_and_repr_keep_the_options():
    original = predjit.compile("> 1.4", column="n", decimal_comma=True, tier="jit")
    for copy in (pickle.loads(pickle.dumps(original)), eval(repr(original))):
        assert repr(copy) == repr(original)
        assert copy.count(pa.table({"m": ["9", "9"], "n": ["1,5", "1,3"]})) == 1


def test_explain():
    predicate = predjit.compile("qty * 2 > 7", "expr")
    table = pa.table({"qty": [1]})
    assert "qty" in predicate.explain() and "qty" in predicate.explain(table)
    assert " ns  " in predicate.explain(table, listing="plan")
    assert "define " in predicate.explain(table, listing="llvm")
    assert "ret" in predicate.explain(table, listing="asm")


def test_limits_can_be_read_and_changed():
    usual = predjit.get_limits()
    try:
        predjit.set_limits(source_bytes=3)
        assert predjit.get_limits() == {**usual, "source_bytes": 3}
        with pytest.raises(predjit.ExpressionError, match="source_bytes is 3"):
            predjit.compile("four")
    finally:
        predjit.set_limits(**usual)
    assert predjit.compile("four").matches("FOUR")
    with pytest.raises(TypeError, match="'size' is no limit"):
        predjit.set_limits(size=1)
    with pytest.raises(ValueError, match="nesting must be from 1"):
        predjit.set_limits(nesting=0)
