"""The sql dialect gives DuckDB's true, false, null or error for each row, in every tier.

PREDJIT_TEST_SEED is the first seed, and PREDJIT_TEST_CONDITIONS the number of conditions.
"""

import os
import random
import re
from collections import Counter
from datetime import datetime

import duckdb
import pyarrow as pa
import pytest
from sql_conditions import Conditions
from sql_table import ZONES, make_table
from sql_terms import term

import predjit

CONDITIONS_FOR_A_TABLE = 100
ERROR = "error"


def their_answers(connection, value):
    # Within the struct, null is told from an error.
    query = f"SELECT TRY({{'v': {value.theirs}}}) FROM t"
    return [ERROR if row is None else row["v"] for (row,) in connection.execute(query).fetchall()]


def our_answers(table, value, **options):
    predicate = predjit.where(value.ours, on_error="skip", **options)
    answers = predicate.evaluate(table).to_list()
    if predicate.skipped == 0:
        return answers
    probe = predjit.where(f"({value.ours}) IS NULL", on_error="skip", **options)
    is_null = probe.evaluate(table).to_list()
    assert is_null.count(None) == predicate.skipped
    return [
        ERROR if known is None else answer for answer, known in zip(answers, is_null, strict=True)
    ]


def connected(table, zone):
    connection = duckdb.connect(config={"threads": 1})
    connection.execute(f"SET TimeZone = '{zone}'")
    # It rewrites some comparisons of date_trunc wrongly.
    connection.execute("SET disabled_optimizers = 'expression_rewriter'")
    connection.from_arrow(table).create("t")
    return connection


def differences(seed, tally):
    rng = random.Random(seed)
    zone = rng.choice(ZONES)
    table = make_table(rng, zone)
    connection = connected(table, zone)
    generator = Conditions(seed)

    def check(value, tiers):
        try:
            expected = their_answers(connection, value)
        except duckdb.Error as error:
            return [f"seed {seed}: {value.theirs}\n  DuckDB refuses it: {error}"]
        tally.update(
            str(answer) for answer in set(expected) if answer in (True, False, None, ERROR)
        )
        for tier in tiers:
            cpu = rng.choice(["host", "host", "avx2", "baseline"])
            try:
                actual = our_answers(table, value, tier=tier, cpu=cpu, zone=zone)
            except predjit.ExpressionError as error:
                # What fails for every row is a fault of the expression.
                if (
                    expected.count(ERROR) + expected.count(None) == len(expected)
                    and ERROR in expected
                ):
                    continue
                return [f"seed {seed}: {value.ours}\n  refused: {error.message}"]
            for row, (ours, theirs) in enumerate(zip(actual, expected, strict=True)):
                if theirs == ERROR != ours and value.has_product:
                    tally["fits only here"] += 1
                elif ours != theirs and repr(ours) != repr(theirs):  # NaN is not equal to itself
                    words = re.findall(r"\w+", value.ours.lower())
                    cells = {name: table[name][row] for name in table.column_names if name in words}
                    cells = {name: cell.as_py() for name, cell in cells.items()}
                    where = f"seed {seed}, {tier}, {cpu}, {zone}"
                    return [f"{where}: {value.ours}\n  {ours!r}, not {theirs!r}, for {cells}"]
        return []

    found = []
    for _ in range(CONDITIONS_FOR_A_TABLE):
        found += check(generator.condition(rng.randint(1, 3)), ["interpret", "jit", "prebuilt"])
        # A comparison hides most of a wrong value, so values are compared too.
        value, _ = generator.comparable(rng.randint(1, 2))
        found += check(
            term(
                "CAST({} AS DOUBLE)"
                if value.kind in ("float", "double")
                else "CAST({} AS VARCHAR)",
                value,
            ),
            ["interpret"],
        )
    return found


@pytest.mark.parametrize(
    "condition",
    [
        "TIMESTAMPTZ '2021-03-14 02:30:00' = ts",
        "(TIMESTAMPTZ '2021-10-31 05:00:00Z' - TIMESTAMPTZ '2021-11-07 01:30:00')::VARCHAR",
        "epoch_ms(ts - TIMESTAMP '2020-01-31 00:00:00.000001')",
        "epoch_ms(TIMESTAMP '2020-01-31 00:00:00.000001' - ts)",
        "epoch_ms(TIME '00:00:00.001999')",
        # For AVX-512, LLVM loops on this unless the bits of a mask are hidden from it.
        "CASE n WHEN 1 THEN nullif(a, a) WHEN 2 THEN NULL ELSE b END IS DISTINCT FROM b",
    ],
)
def test_conditions_that_are_seldom_drawn(condition):
    zone = "America/New_York"
    table = pa.table(
        {
            "ts": [datetime(2021, 3, 14, 2, 30)] * 3,
            "n": pa.array([1, 3, None], pa.int32()),
            "a": pa.array([1, 2, None], pa.time64("us")),
            "b": pa.array([1, 2, None], pa.time32("ms")),
        }
    )
    value = term(condition)
    expected = their_answers(connected(table, zone), value)
    for tier in ("interpret", "prebuilt", "jit"):
        assert our_answers(table, value, tier=tier, zone=zone) == expected


def test_random_conditions():
    first = int(os.environ.get("PREDJIT_TEST_SEED", 1))
    count = int(os.environ.get("PREDJIT_TEST_CONDITIONS", 1500))
    tally = Counter()
    found = [
        line
        for seed in range(first, first + count // CONDITIONS_FOR_A_TABLE)
        for line in differences(seed, tally)
    ]
    print(tally)
    assert tally["fits only here"] < count / 10
    assert not found, "\n".join(found[:40])
    assert (
        min(tally["True"], tally["False"], tally["None"]) > count / 2 and tally[ERROR] > count / 50
    )
