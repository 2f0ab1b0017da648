"""predjit.spark on two executor processes, on loopback, reading Parquet."""

import json
import os
import random
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pyspark
import pytest
from pyspark.errors import PythonException
from pyspark.sql import SparkSession
from pyspark.sql import functions as sql
from test_manual import run_examples

import predjit
import predjit.spark

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "tests/integration/hosts"))
from sql_cases import ERROR, sql_cases

ROWS = 20_000
FILES = 8
RULES = 1000
CASES_IN_A_JOB = 120


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("spark")
    # The cluster's workers write below SPARK_HOME, so they get a home of links.
    for part in ("bin", "jars", "python"):
        (scratch / part).symlink_to(Path(pyspark.__file__).parent / part)
    (scratch / "RELEASE").touch()
    os.environ.update(
        SPARK_HOME=str(scratch),
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        SPARK_SCALA_VERSION="2.13",
        PYSPARK_PYTHON=sys.executable,
    )
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": quick_start,
        "spark.executor.extraJavaOptions": quick_start,
        "spark.master.rest.enabled": "false",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
        "spark.task.maxFailures": "1",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
        "spark.cores.max": "2",
        "spark.sql.warehouse.dir": str(scratch / "warehouse"),
        "spark.sql.files.minPartitionNum": str(FILES),
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "2000",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="module")
def rows():
    rng = random.Random(7)
    return [
        {
            "id": index,
            "browser": rng.choice(["Chrome", "chromium", "Firefox", "Édge", None]),
            "qty": rng.randrange(RULES),
            "unit.price": rng.random() * 10,
            "tags": rng.sample(["new", "sale", "gift"], rng.randrange(3)),
            "unread": b"\xff",
            "rule": f"> {rng.randrange(RULES)}" if index % 100 else None,
        }
        for index in range(ROWS)
    ]


@pytest.fixture(scope="module")
def events(spark, rows, tmp_path_factory):
    folder = tmp_path_factory.mktemp("events")
    for part in range(FILES):
        table = pa.Table.from_pylist(rows[part::FILES])
        pyarrow.parquet.write_table(table, folder / f"{part}.parquet")
    return spark.read.parquet(str(folder))


def by_id(frame, column):
    return dict(frame.select("id", column).collect())


@pytest.mark.parametrize(
    ("source", "options", "reference"),
    [
        ("^ chrom", {"column": "browser"}, lambda row: row["browser"] in ("Chrome", "chromium")),
        ("qty * unit.price > 900", {"dialect": "expr"}, lambda r: r["qty"] * r["unit.price"] > 900),
        (
            "QTY IN :sizes AND browser ILIKE 'chrom%'",
            {"dialect": "sql", "params": {"sizes": range(500)}},
            lambda row: row["qty"] < 500 and row["browser"] in ("Chrome", "chromium"),
        ),
        ("{'tags': matchAny: 'new'}", {"dialect": "shape"}, lambda row: "new" in row["tags"]),
    ],
)
def test_filter(events, rows, source, options, reference):
    filtered = predjit.spark.filter(events, source, **options)
    assert filtered.schema == events.schema
    kept = sorted(row.id for row in filtered.select("id").collect())
    assert kept == [row["id"] for row in rows if reference(row)]


def test_evaluate(events, rows):
    doubled = predjit.spark.evaluate("qty * 2", sql.struct("qty"), "expr", returns="double")
    assert by_id(events, doubled) == {row["id"]: row["qty"] * 2.0 for row in rows}


def test_a_column_of_rules(events, rows):
    expected = {row["id"]: row["rule"] and row["qty"] > int(row["rule"][2:]) for row in rows}
    assert by_id(events, predjit.spark.matches(events["rule"], "qty")) == expected
    nothing = predjit.spark.matches(sql.lit(None).cast("string"), "qty")
    assert set(by_id(events.limit(3), nothing).values()) == {None}


def test_two_executors_share_one_now(events):
    def executor(ids: pa.Array) -> pa.Array:
        time.sleep(0.2)  # so that one executor cannot take every task
        # A worker is forked by its executor's own daemon.
        return pa.repeat(os.getppid(), len(ids))

    def moments(now):
        return predjit.spark.evaluate(
            "datetime::now()", sql.struct("id"), "expr", returns="timestamp", now=now
        )

    seen = events.select(
        sql.arrow_udf(executor, "long")("id").alias("executor"),
        sql.unix_seconds(moments("2020-02-02T02:02Z")).alias("fixed"),
        sql.unix_micros(moments(None)).alias("clock"),
    )
    executors, fixed, clock = map(set, zip(*seen.distinct().collect(), strict=True))
    assert len(executors) == 2
    assert fixed == {datetime(2020, 2, 2, 2, 2, tzinfo=UTC).timestamp()}
    (only,) = clock
    assert abs(datetime.fromtimestamp(only / 1e6, UTC) - datetime.now(UTC)) < timedelta(hours=1)


def test_errors_leave_the_session_alive(events, rows):
    with pytest.raises(predjit.ExpressionError, match="line 1, column"):
        predjit.spark.matches("%q 1", "browser")
    with pytest.raises(predjit.ExpressionError, match="qty"):
        predjit.spark.filter(events, "qyt > 1", "expr")
    with pytest.raises(PythonException, match="line 1, column"):
        events.select(predjit.spark.matches(sql.lit("%q 1"), "browser")).first()
    with pytest.raises(PythonException, match="zero"):
        predjit.spark.filter(events, "10 / qty > 0", "expr").count()
    skipping = predjit.spark.filter(events, "10 / qty > 0", "expr", on_error="skip")
    assert skipping.count() == sum(row["qty"] != 0 for row in rows)


def literal(value):
    """SQL for a value: building it from Python would cost a call to the JVM for each part."""
    if isinstance(value, dict):
        pairs = [literal(part) for pair in value.items() for part in pair]
        return f"named_struct({', '.join(pairs or [literal('-'), '0'])})"
    if isinstance(value, list):
        return f"array({', '.join(map(literal, value))})"
    if isinstance(value, str):
        return f"CAST(X'{value.encode().hex()}' AS STRING)"
    if isinstance(value, float):
        return f"CAST('{value!r}' AS DOUBLE)"
    if isinstance(value, bool):
        return str(value)
    return "NULL" if value is None else f"{value}L"


def call_of(case):
    """The source, the subject in SQL, and the options."""
    dialect = case.function.removeprefix("predjit_")
    if dialect in ("compare", "expr", "sql"):
        source, *pairs = case.arguments
        subject = dict(zip(pairs[::2], pairs[1::2], strict=True))
    else:
        subject, source = case.arguments
        if isinstance(subject, list | dict):
            subject = json.dumps(subject, ensure_ascii=False, separators=(",", ":"))
    return source, literal(subject), {"dialect": dialect, "json": dialect == "shape"}


def column_of(source, subject, options):
    returns = "string" if options["dialect"] == "capture" else "boolean"
    return predjit.spark.evaluate(source, sql.expr(subject), returns=returns, **options)


def answers_of(spark, calls):
    answers = []
    for first in range(0, len(calls), CASES_IN_A_JOB):
        columns = [column_of(*call) for call in calls[first : first + CASES_IN_A_JOB]]
        answers += spark.range(1, numPartitions=1).select(*columns).collect()[0]
    return [json.loads(answer) if isinstance(answer, str) else answer for answer in answers]


def test_conformance_answers(spark):
    cases = [case for case in sql_cases() if case.expect != ERROR]
    answers = answers_of(spark, list(map(call_of, cases)))
    assert len(cases) > 1000
    assert [pair for pair in zip(cases, answers, strict=True) if pair[0].expect != pair[1]] == []


def test_conformance_errors(spark):
    calls = [call_of(case) for case in sql_cases() if case.expect == ERROR]
    assert len(calls) > 100
    skipping = []
    for source, subject, options in calls:
        try:
            predjit.compile(source, **options)
            frame = spark.sql(f"SELECT {subject} AS subject")
            predjit.spark.filter(frame, source, column="subject", **options)
        except predjit.ExpressionError:
            continue
        if options["dialect"] == "expr":
            # A failed job for each would take minutes. This is null only if its row is skipped.
            skipping.append((f"({source}) or true", subject, {**options, "on_error": "skip"}))
        else:
            with pytest.raises(PythonException, match="RowError"):
                answers_of(spark, [(source, subject, options)])
    assert len(skipping) > 20
    answers = answers_of(spark, skipping)
    assert [
        call for call, answer in zip(skipping, answers, strict=True) if answer is not None
    ] == []


def test_the_command_line_reads_sparks_parquet_and_spark_reads_its_own(spark, tmp_path):
    frame = spark.range(1000, numPartitions=3).selectExpr(
        "id",
        "cast(id / 7 AS decimal(9, 2)) AS price",
        "concat('n', id % 5) AS name",
        "timestamp_seconds(id * 250000000 + 0.000001) AS moment",
        "array(id, null) AS items",
        "map('k', id) AS pairs",
    )
    frame.write.parquet(str(tmp_path / "in"))
    condition = "price > 50.5 AND name <> 'n2' AND moment < '9000-01-01'"
    command = [os.environ["PREDJIT"], "where", condition, tmp_path / "in"]
    subprocess.run([*command, "-o", tmp_path / "out.parquet"], check=True)
    written = spark.read.parquet(str(tmp_path / "out.parquet"))
    assert written.dtypes == frame.dtypes
    assert sorted(written.collect()) == sorted(frame.where(condition).collect()) != []


def test_spark_page(spark):
    run_examples("spark.md", {"spark": spark})
