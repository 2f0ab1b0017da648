"""Times `predjit where` on TPC-H's lineitem and orders as Parquet, on two cores.

It needs a build with the benchmarks, the packages of benchmarks/requirements.txt, and GNU time.
"""

import argparse
import functools
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from benchmarks import report
from benchmarks.data import tpch

CORES = 2
TABLES = ("lineitem", "orders")
FILTERS = [(query, table, condition) for query, table, condition in tpch.FILTERS if table in TABLES]

# Counts the rows, or writes them to the path.
Engine = Callable[[str, Path, Path | None], object]


def run_predjit(command: list[str], condition: str, source: Path, out: Path | None) -> object:
    output = ["--count"] if out is None else ["-o", str(out)]
    said = subprocess.check_output([*command, "where", condition, str(source), *output])
    return None if out else int(said)


def run_duckdb(connection: Any, condition: str, source: Path, out: Path | None) -> object:
    rows = f"FROM '{source}' WHERE {condition.replace(' day (3)', ' day')}"
    if out is None:
        return connection.execute(f"SELECT count(*) {rows}").fetchone()[0]
    return connection.execute(f"COPY ({rows}) TO '{out}' (COMPRESSION snappy)")


def in_polars(connection: Any, condition: str, source: Path) -> Any:
    """Polars' SQL lacks some of TPC-H's constants, so DuckDB works them out."""
    constant = r"date '[-\d]+'( [-+] interval '\d+' \w+)?|[\d.]+ [-+] [\d.]+"

    def folded(found: re.Match[str]) -> str:
        is_date = found[0].startswith("date")
        (value,) = connection.execute(f"SELECT ({found[0]}){'::date' * is_date}").fetchone()
        return f"date '{value}'" if is_date else str(value)

    plain = re.sub(constant, folded, condition.replace(" day (3)", " day"))
    return pl.scan_parquet(source).filter(pl.sql_expr(plain))


def run_polars(query: Any, _condition: str, _source: Path, out: Path | None) -> object:
    if out is None:
        return query.select(pl.len()).collect(engine="streaming").item()
    return query.sink_parquet(out, compression="snappy")


def content(connection: Any, path: Path) -> object:
    return connection.execute(f"SELECT count(*), sum(hash(row)) FROM '{path}' row").fetchone()


def compare(
    program: str, condition: str, source: Path, out: Path | None, runs: int
) -> dict[str, float]:
    """The best seconds of each. DuckDB and Polars are running already, and predjit has to start."""
    connection = duckdb.connect(config={"threads": CORES})
    engines: dict[str, Engine] = {
        "predjit": functools.partial(run_predjit, [program]),
        "DuckDB": functools.partial(run_duckdb, connection),
        "Polars": functools.partial(run_polars, in_polars(connection, condition, source)),
    }
    times: dict[str, list[float]] = {name: [] for name in engines}
    answers = {}
    for _ in range(runs):
        for name, engine in engines.items():
            start = time.perf_counter()
            answer = engine(condition, source, out)
            times[name].append(time.perf_counter() - start)
            if name not in answers:
                answers[name] = content(connection, out) if out else answer
            if out:
                out.unlink()
    if len(set(answers.values())) > 1:
        sys.exit(f"the rows differ for {condition}: {answers}")
    return {name: min(seconds) for name, seconds in times.items()}


def peak_mebibytes(program: str, source: Path, out: Path) -> float:
    figure = out.with_name("peak")
    command = ["time", "-f", "%M", "-o", str(figure), program]
    run_predjit(command, "l_commitdate < l_receiptdate", source, out)
    out.unlink()
    return int(figure.read_text()) / 1024


def comparison(title: str, program: str, folder: Path, out: Path | None, runs: int) -> str:
    rows, leads = [], []
    for query, table, condition in FILTERS:
        times = compare(program, condition, folder / f"{table}.parquet", out, runs)
        leads.append(min(times["DuckDB"], times["Polars"]) / times["predjit"])
        milliseconds = [1e3 * seconds for seconds in times.values()]
        rows.append([f"{table}, query {query}", f"{leads[-1]:.2f}×", *milliseconds])
    rows.append(["geometric mean", f"{statistics.geometric_mean(leads):.2f}×", *[None] * 3])
    return report.table([f"{title}, ms", "lead", "predjit", "DuckDB", "Polars"], rows)


def against_arrow(build: Path, source: Path) -> str:
    printed = subprocess.check_output([build / "bin/predjit_pages", source], text=True)
    jobs = (line.split("\t") for line in printed.splitlines())
    rows = [
        [job, f"{float(arrows) / float(own):.2f}×", float(own), float(arrows)]
        for job, own, arrows in jobs
    ]
    return report.table(["a row group of lineitem, ms", "lead", "predjit", "Arrow"], rows)


def sections(build: Path, folder: Path, runs: int) -> Iterator[str]:
    program, out = str(build / "bin/predjit"), folder / "out.parquet"
    tpch.write_files(1, folder, "--tables", ",".join(TABLES))
    yield comparison("writing Parquet", program, folder, out, runs)
    yield comparison("counting", program, folder, None, runs)
    tpch.write_files(10, folder / "large", "--tables", ",".join(TABLES))
    # So that the system is not still writing those files while they are read.
    os.sync()
    yield comparison("counting at scale 10", program, folder / "large", None, runs)
    yield against_arrow(build, folder / "lineitem.parquet")
    small, large = (
        peak_mebibytes(program, place / "lineitem.parquet", out)
        for place in (folder, folder / "large")
    )
    yield (
        f"Writing most of lineitem takes {small:.0f} MiB at the peak, and {large:.0f} MiB at ten "
        f"times the size.\nMeasured on {report.machine()}, with DuckDB {duckdb.__version__} and "
        f"Polars {pl.__version__}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--dry-run", action="store_true", help="leave the documentation as it is")
    parser.add_argument("--runs", type=int, default=3, help="of each query; the best counts")
    options = parser.parse_args()
    # Before Polars starts its threads, which it does when it first works.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    parts = []
    with tempfile.TemporaryDirectory() as folder:
        for part in sections(options.build, Path(folder), options.runs):
            print(part, end="\n\n", flush=True)
            parts.append(part)
    if not options.dry_run:
        report.write_block("parquet", "\n\n".join(parts))


if __name__ == "__main__":
    main()
