"""Times `predjit filter` on CSV and JSON Lines files against other tools, on two cores.

It installs them and builds into build/. With --build DIR it installs nothing, and takes DuckDB and
chdb from $PYTHON, or else from this Python.
"""

import argparse
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks import report
from benchmarks.files.queries import QUERIES, Query, clickhouse_statements, duckdb_statements

ROOT = Path(__file__).resolve().parents[2]
ROWS = 1_000_000
CORES = 2
FORMATS = {"csv": "CSV", "jsonl": "JSON Lines"}
# A spelling that is this much slower than another on its first run is not run again.
HOPELESS = 1.3

# Each runs the statements of its standard input, and answers with the seconds that one took.
SERVE = """
import sys, time
for statement in sys.stdin:
    start = time.perf_counter()
    run(statement)
    print(time.perf_counter() - start, flush=True)
"""
DUCKDB = f"""import duckdb
run = duckdb.connect(config=dict(threads={CORES}, preserve_insertion_order=False)).execute
run("SET enable_progress_bar = false")"""
CLICKHOUSE = f"""import chdb.session
run = chdb.session.Session().query
run("SET max_threads = {CORES}, use_query_cache = 0, use_query_condition_cache = 0")"""
PEERS = ("DuckDB", "ClickHouse")
ENGINES: dict[str, tuple[Callable[[Query, Path, Path], Iterator[str]], str]] = {
    "DuckDB": (duckdb_statements, DUCKDB),
    "ClickHouse": (clickhouse_statements, CLICKHOUSE),
    "simpleJSON": (functools.partial(clickhouse_statements, parses=False), CLICKHOUSE),
}


@dataclass
class Bench:
    build: Path
    python: str
    folder: Path
    runs: int

    @property
    def output(self) -> Path:
        return self.folder / "output"

    def table(self, form: str, rows: int) -> Path:
        path = self.folder / f"{rows}.{form}"
        with path.open("wb") as file:
            command = [str(self.build / "bin/predjit_table"), form, str(rows)]
            subprocess.run(command, stdout=file, check=True)
        return path

    def matches(self, query: Query, has_header: bool = False) -> int:
        """In the output, which is removed so that the next run need not free its pages."""
        text = self.output.read_bytes()
        self.output.unlink()
        return int(text) if query.counts else text.count(b"\n") - has_header

    def command(self, tool: str, query: Query, source: Path) -> Sequence[str]:
        """Empty if the tool does not run the query."""
        is_csv = source.suffix == ".csv"
        if tool == "predjit":
            program = str(self.build / "bin/predjit")
            return [program, "filter", *["--count"] * query.counts, *query.predjit, str(source)]
        if tool == "Miller" and query.miller:
            form = ["--csv", "--headerless-csv-output"] if is_csv else ["--jsonl"]
            return ["mlr", *form, "filter", query.miller, str(source)]
        if tool == "jq" and query.jq:
            return ["jq", "-c", f"select({query.jq})", str(source)]
        return ["rg", *query.ripgrep, str(source)] if tool == "ripgrep" and query.ripgrep else []

    def run(self, command: Sequence[str]) -> float:
        with self.output.open("wb") as output:
            start = time.perf_counter()
            subprocess.run(command, stdout=output, check=True)
            return time.perf_counter() - start

    def time_program(self, tool: str, query: Query, source: Path, runs: int) -> tuple[float, int]:
        has_header = tool == "predjit" and source.suffix == ".csv"
        command = self.command(tool, query, source)
        return min((self.run(command), self.matches(query, has_header)) for _ in range(runs))

    def time_engine(self, engine: str, query: Query, source: Path, count: int) -> tuple[float, str]:
        """The seconds of its best spelling, and that spelling."""
        statements, start = ENGINES[engine]
        command, pipe = [self.python, "-c", start + SERVE], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe) as process:

            def run(statement: str) -> tuple[float, str]:
                assert process.stdin and process.stdout
                process.stdin.write(f"{statement}\n".encode())
                process.stdin.flush()
                seconds = float(process.stdout.readline())
                check_count(statement, self.matches(query), count)
                return seconds, statement

            times = list(map(run, statements(query, source, self.output)))
            rivals = [way for seconds, way in times if seconds < HOPELESS * min(times)[0]]
            return min(times + [run(way) for _ in range(self.runs - 1) for way in rivals])

    def compare(self, query: Query, source: Path) -> list[object]:
        ours, count = self.time_program("predjit", query, source, max(1, self.runs // 2))
        if count == 0:
            sys.exit(f"{query.name} matches nothing")
        times = {"predjit": ours}
        for tool in tools_for(source)[1:]:
            if tool in ENGINES:
                times[tool], _ = self.time_engine(tool, query, source, count)
            elif self.command(tool, query, source):
                runs = self.runs if tool == "ripgrep" else 1
                times[tool], found = self.time_program(tool, query, source, runs)
                check_count(f"{tool}, {query.name}", found, count)
        # Its runs are so short that one busy moment could spoil them all, so half come last.
        last, _ = self.time_program("predjit", query, source, (self.runs + 1) // 2)
        times["predjit"] = min(ours, last)
        lead = min(times[peer] for peer in PEERS) / times["predjit"]
        cells = [1e3 * times[tool] if tool in times else None for tool in tools_for(source)]
        return [query.name, f"{count:,}", f"{lead:.1f}×", *cells]

    def peak_mebibytes(self, query: Query, source: Path) -> float:
        # A child of this process would start from its peak.
        figure = self.folder / "peak"
        self.run(["time", "-f", "%M", "-o", str(figure), *self.command("predjit", query, source)])
        self.output.unlink()
        return int(figure.read_text()) / 1024

    def sizes(self, form: str, source: Path) -> list[object]:
        large = self.folder / f"large.{form}"
        with large.open("wb") as copies:
            for copy in range(10):
                with source.open("rb") as file:
                    if copy > 0 and form == "csv":
                        file.readline()
                    shutil.copyfileobj(file, copies)
        peaks = [
            max(self.peak_mebibytes(query, file) for query in QUERIES if not query.counts)
            for file in (source, large)
        ]
        large.unlink()
        small = self.table(form, 10)
        seconds = max(self.time_program("predjit", query, small, self.runs)[0] for query in QUERIES)
        return [FORMATS[form], source.stat().st_size / 1e6, *peaks, 1e3 * seconds]


def tools_for(source: Path) -> list[str]:
    only_json = ["jq", "simpleJSON"] if source.suffix == ".jsonl" else []
    return ["predjit", *PEERS, "Miller", *only_json, "ripgrep"]


def check_count(who: str, found: int, expected: int) -> None:
    if found != expected:
        sys.exit(f"{who}\nfound {found} rows, and predjit {expected}")


def install() -> tuple[Path, str]:
    build = ROOT / "build"
    python = build / "compare-venv/bin/python"
    pins = ["--constraint", str(ROOT / "benchmarks/requirements.txt")]
    commands: list[Sequence[str | Path]] = [
        [ROOT / "tools/install-packages", "benchmarks"],
        [ROOT / "tools/run", "--version"],
        ["cmake", "-S", ROOT, "-B", build, "-DPREDJIT_BUILD_BENCHMARKS=ON"],
        ["cmake", "--build", build, "--target", "predjit_table"],
        ["python3", "-m", "venv", python.parents[1]],
        [python, "-m", "pip", "install", "--quiet", *pins, "chdb", "duckdb"],
    ]
    for command in commands:
        subprocess.run(command, stdout=sys.stderr, check=True)
    return build, str(python)


def versions(python: str) -> str:
    commands = {
        "DuckDB": [python, "-c", "import duckdb; print(duckdb.__version__)"],
        "ClickHouse": [python, "-c", "import chdb; print(chdb.query('SELECT version()', 'TSV'))"],
        "Miller": ["mlr", "--version"],
        "jq": ["jq", "--version"],
        "ripgrep": ["rg", "--version"],
    }
    said = {name: subprocess.check_output(command, text=True) for name, command in commands.items()}
    numbers = {
        name: text.splitlines()[0].replace("-", " ").split()[-1] for name, text in said.items()
    }
    return ", ".join(f"{name} {number}" for name, number in numbers.items())


def sections(bench: Bench, rows: int, queries: Sequence[Query]) -> Iterator[str]:
    sizes = []
    for form, title in FORMATS.items():
        source = bench.table(form, rows)
        header = [f"{title}, ms", "matches", "lead", *tools_for(source)]
        yield report.table(header, (bench.compare(query, source) for query in queries))
        if queries == QUERIES:
            sizes.append(bench.sizes(form, source))
    if sizes:
        peaks = ["peak memory, MiB", "at ten times the size"]
        yield report.table(["predjit", "file, MB", *peaks, "ten rows, ms"], sizes)
    yield f"Measured on {report.machine()}, with {versions(bench.python)}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path)
    parser.add_argument("--dry-run", action="store_true", help="leave the documentation as it is")
    parser.add_argument(
        "--query",
        action="append",
        choices=[query.name for query in QUERIES],
        help="only these; a dry run",
    )
    parser.add_argument("--rows", type=int, help=f"instead of {ROWS}; a dry run")
    parser.add_argument("--runs", type=int, default=5, help="of each query; the best counts")
    options = parser.parse_args()
    given = options.build and (options.build.resolve(), os.environ.get("PYTHON", sys.executable))
    build, python = given or install()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    queries = [query for query in QUERIES if not options.query or query.name in options.query]
    parts = []
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(build, python, Path(folder), options.runs)
        for part in sections(bench, options.rows or ROWS, queries):
            print(part, end="\n\n", flush=True)
            parts.append(part)
    if not (options.dry_run or options.query or options.rows):
        report.write_block("files", "\n\n".join(parts))


if __name__ == "__main__":
    main()
