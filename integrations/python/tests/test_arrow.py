"""Arrays, chunks and streams, against plain Python on seeded rows."""

import gc
import json
import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pytest

import predjit

ROWS = 70_000  # enough for several threads


@pytest.fixture(scope="module")
def rows():
    rng = random.Random(1)
    words = ["Chrome", "chromium", "Firefox", "", "Überchrom", "a name of more than twelve", None]
    return [
        {"name": rng.choice(words), "n": rng.choice([None, *range(-9, 9)])} for _ in range(ROWS)
    ]


def chunked(table, most_rows):
    rng, parts, first = random.Random(most_rows), [], 0
    while first < len(table):
        size = rng.randrange(most_rows + 1)
        parts.append(table.slice(first, size))
        first += size
    return pa.concat_tables(parts)


def reader_of(schema, batches):
    return pa.RecordBatchReader.from_batches(schema, batches)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("most_rows", [20, 3000, 10 * ROWS])
@pytest.mark.parametrize("kind", [pa.string(), pa.string_view(), pa.dictionary("int8", "string")])
def test_verdicts(rows, kind, most_rows, threads):
    names = [row["name"] for row in rows]
    data = chunked(pa.table({"name": pa.array(names).cast(kind)}), most_rows)["name"]
    expected = [(name or "").lower().startswith("chrom") for name in names]
    predicate = predjit.compile("^ chrom")
    assert predicate.count(data, threads=threads) == sum(expected)
    assert predicate.mask(data, threads=threads).to_list() == expected
    positions = [index for index, matches in enumerate(expected) if matches]
    assert predicate.indices(data, threads=threads).to_list() == positions


@pytest.mark.parametrize("most_rows", [0, 100, 10 * ROWS])
@pytest.mark.parametrize(
    ("source", "kind", "reference"),
    [
        ("n > 2", pa.bool_(), lambda n: n > 2),
        ("convert::to-int(n)", pa.int32(), lambda n: n),
        ("n * n", pa.int64(), lambda n: n * n),
        ("n / 4", pa.float64(), lambda n: n / 4),
        ("convert::to-string(n) + 'é'", pa.large_string(), lambda n: f"{n}é"),
        ("timespan::from-days(n)", pa.duration("us"), timedelta),
        (
            "datetime::parse('2000-01-01') + timespan::from-days(n)",
            pa.timestamp("us", "UTC"),
            lambda n: datetime(2000, 1, 1, tzinfo=UTC) + timedelta(n),
        ),
    ],
)
def test_evaluate(rows, source, kind, reference, most_rows):
    table = pa.Table.from_pylist(rows)
    data = chunked(table, most_rows) if most_rows else reader_of(table.schema, [])
    expected = [None if row["n"] is None else reference(row["n"]) for row in rows if most_rows]
    column = predjit.compile(source, "expr").evaluate(data, threads=2)
    assert column.to_list() == expected
    exported = pa.array(column)
    exported.validate(full=True)
    assert exported.equals(pa.array(expected, kind))


def test_capture_gives_json():
    predicate = predjit.compile("<user: alphanum+> '@' <id:# digit+>", "capture")
    found, missed = predicate.evaluate(pa.chunked_array([["ada@7"], ["nobody"]]))
    assert (json.loads(found), missed) == ({"user": "ada", "id": 7}, None)


def test_results_are_inputs_and_outlive_their_column():
    mask = predjit.compile("> 1").mask(pa.array([1, 2, 3]))
    assert predjit.compile("true").count(mask) == 2
    first, second = pa.array(mask), pa.chunked_array(mask)
    del mask
    gc.collect()
    assert first.to_pylist() == second.to_pylist() == [False, True, True]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("most_rows", [500, 10 * ROWS])
def test_row_errors(threads, most_rows):
    zeros = (40_123, 41_000, 69_999)
    data = chunked(pa.table({"d": [0 if row in zeros else 2 for row in range(ROWS)]}), most_rows)
    with pytest.raises(predjit.RowError, match="row 40123: ") as raised:
        predjit.compile("10 / d > 1", "expr").count(data, threads=threads)
    assert raised.value.row == zeros[0]

    skipping = predjit.compile("10 / d > 1", "expr", on_error="skip")
    assert (skipping.count(data, threads=threads), skipping.skipped) == (ROWS - 3, 3)
    with ThreadPoolExecutor(1) as other_thread:
        assert other_thread.submit(lambda: skipping.skipped).result() == 0
    assert (skipping.matches({"d": 0}), skipping.skipped) == (False, 1)


def test_filtering_a_reader_is_lazy():
    batches = [pa.record_batch({"d": values}) for values in ([1, 20], [2, 0], [0, 5])]
    schema, remaining = batches[0].schema, iter(batches)
    filtered = predjit.compile("10 / d > 1", "expr").filter(reader_of(schema, remaining))
    assert filtered.read_next_batch().to_pydict() == {"d": [1]}
    with pytest.raises(predjit.RowError, match="row 3: "):
        filtered.read_next_batch()
    assert next(remaining) is batches[2]

    skipping = predjit.compile("10 / d > 1", "expr", on_error="skip")
    assert skipping.filter(reader_of(schema, batches)).read_all().to_pydict() == {"d": [1, 2, 5]}
    assert skipping.skipped == 2


def test_a_long_stream_is_not_held_whole():
    before, held = pa.total_allocated_bytes(), []

    def batches():
        for _ in range(40):
            held.append(pa.total_allocated_bytes() - before)
            yield pa.record_batch({"n": pa.repeat(7, 500_000)})

    reader = reader_of(pa.schema({"n": pa.int64()}), batches())
    assert predjit.compile("7").count(reader) == 20_000_000
    assert max(held) < 20_000_000
    assert pa.total_allocated_bytes() <= before


def test_a_failing_stream():
    def batches():
        yield pa.record_batch({"n": [1]})
        raise RuntimeError("the disk is on fire")

    with pytest.raises(OSError, match="the disk is on fire"):
        predjit.compile("1").count(reader_of(pa.schema({"n": pa.int64()}), batches()))


def test_other_threads_run_and_a_signal_interrupts():
    # The stream has no Python code in it, so the signal is sent only if the call gives up the lock.
    long_stream = pa.chunked_array([pa.repeat("1999-12-31", 1 << 20)] * 20_000)

    def interrupt(*_):
        raise TimeoutError

    previous = signal.signal(signal.SIGUSR1, interrupt)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGUSR1))
    try:
        with pytest.raises(TimeoutError):
            timer.start()
            predjit.compile("%w 5").count(long_stream)
    finally:
        timer.join()
        signal.signal(signal.SIGUSR1, previous)


def test_threads_share_a_predicate():
    predicate = predjit.compile("n % 3 == 0", "expr")

    def count(size):
        singly = sum(predicate.matches({"n": n}) for n in range(size))
        return singly, predicate.count(pa.table({"n": range(size)}))

    sizes = range(3, 3000, 150)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, sizes)) == [(size // 3, size // 3) for size in sizes]


def test_bad_input():
    predicate = predjit.compile("qyt > 1", "expr")
    with pytest.raises(predjit.ExpressionError, match="qty") as raised:
        predicate.count(pa.table({"qty": [1]}))
    assert raised.value.span[:2] == (0, 3)
    with pytest.raises(predjit.UnsupportedTypeError, match="union"):
        union = pa.UnionArray.from_sparse(pa.array([0], pa.int8()), [pa.array([1])])
        predicate.count(pa.table({"qyt": union}))
    for call in (predicate.count, predicate.filter):
        for data in ([1, 2], None):
            with pytest.raises(TypeError, match="PyCapsule"):
                call(data)
    with pytest.raises(ValueError, match="threads"):
        predicate.count(pa.table({"qyt": [1]}), threads=0)

    class Consumed:
        capsules = pa.array([1]).__arrow_c_array__()

        def __arrow_c_array__(self, requested_schema=None):
            return self.capsules

    pa.array(Consumed())
    with pytest.raises(ValueError, match="already consumed"):
        predicate.count(Consumed())
