"""Times predjit_text against each host's own SQL, in CPU time of whole queries on one thread.

Needs a build with PREDJIT_BUILD_HOSTS and PREDJIT_BUILD_BENCHMARKS, and PyPI's duckdb. Each host
gets the fastest of several spellings. They may assume what the table holds, such as well-formed
dates, and every one must give predjit's count.
"""

import argparse
import contextlib
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks import report

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/integration/hosts"))

from connections import Connection, Duckdb, Postgres, PostgresServer, Sqlite  # noqa: E402

ROWS = {"DuckDB": 4_000_000, "SQLite": 1_000_000, "PostgreSQL": 1_000_000}
TEXT_COLUMNS = ("browser", "agent", "url", "city", "amount", "stamp", "zone", "version")
COLUMNS = ", ".join([*(f"{name} text" for name in TEXT_COLUMNS), "qty bigint", "price float8"])
# The least that a function of a column costs in each host. DuckDB would answer a test of the length
# from its statistics.
TRIVIAL_TESTS = {
    "DuckDB": "suffix({}, '~')",
    "SQLite": "unicode({}) = 1",
    "PostgreSQL": "octet_length({}) = 1",
}
# A spelling that is this much slower than another on its first run is not run again.
HOPELESS = 1.5


@dataclass(frozen=True)
class Query:
    name: str
    column: str
    source: str
    spellings: dict[str, list[str]]


OTHER_BROWSERS = "('firefox', 'vivaldi', 'opera')"
VERSIONS = r"(2\.([5-9]|\d\d+)|7\.[1-9]\d*|([89]|\d\d+)\.\d+)\.\d+"
MINOR = "split_part(version, '.', 2)::int"
VERSION_BY_PARTS = (
    f"CASE split_part(version, '.', 1) WHEN '2' THEN {MINOR} >= 5 WHEN '7' THEN {MINOR} >= 1 "
    "ELSE split_part(version, '.', 1)::int > 7 END AND version NOT LIKE '%-%'"
)

QUERIES = [
    Query(
        "any_of",
        "browser",
        "? ^ chrom ; firefox ; vivaldi ; opera",
        {
            "DuckDB": [
                f"lower(browser) LIKE 'chrom%' OR lower(browser) IN {OTHER_BROWSERS}",
                "regexp_matches(browser, '(?i)^(chrom|(firefox|vivaldi|opera)$)')",
            ],
            "SQLite": [
                f"browser LIKE 'chrom%' OR browser COLLATE NOCASE IN {OTHER_BROWSERS}",
                (
                    "browser LIKE 'chrom%' OR browser COLLATE NOCASE = 'firefox' OR "
                    "browser COLLATE NOCASE = 'vivaldi' OR browser COLLATE NOCASE = 'opera'"
                ),
            ],
            "PostgreSQL": [
                "lower(browser COLLATE \"C\") LIKE ANY ('{chrom%, firefox, vivaldi, opera}')",
                (
                    "lower(browser COLLATE \"C\") LIKE 'chrom%' OR "
                    f'lower(browser COLLATE "C") IN {OTHER_BROWSERS}'
                ),
            ],
        },
    ),
    Query(
        "icontains",
        "agent",
        "~ android",
        {
            "DuckDB": [
                "contains(lower(agent), 'android')",
                "agent ILIKE '%android%'",
                "regexp_matches(agent, '(?i)android')",
            ],
            "SQLite": ["agent LIKE '%android%'"],
            "PostgreSQL": [
                "agent COLLATE \"C\" ILIKE '%android%'",
                "strpos(lower(agent COLLATE \"C\"), 'android') > 0",
            ],
        },
    ),
    Query(
        "contains",
        "url",
        "~~ /checkout/",
        {
            "DuckDB": ["contains(url, '/checkout/')"],
            "SQLite": ["instr(url, '/checkout/')", "url GLOB '*/checkout/*'"],
            "PostgreSQL": ["url LIKE '%/checkout/%'", "strpos(url, '/checkout/') > 0"],
        },
    ),
    Query(
        "isuffix",
        "url",
        "$ .pdf",
        {
            "DuckDB": [
                "url ILIKE '%.pdf'",
                "ends_with(lower(url), '.pdf')",
                "lower(right(url, 4)) = '.pdf'",
                r"regexp_matches(url, '(?i)\.pdf$')",
            ],
            "SQLite": ["url LIKE '%.pdf'", "substr(url, -4) COLLATE NOCASE = '.pdf'"],
            "PostgreSQL": [
                "url COLLATE \"C\" ILIKE '%.pdf'",
                "lower(right(url, 4) COLLATE \"C\") = '.pdf'",
            ],
        },
    ),
    Query(
        "unicode_eq",
        "city",
        "münchen",
        {
            "DuckDB": ["lower(city) = 'münchen'", "city ILIKE 'münchen'"],
            # Both fold only ASCII in these spellings.
            "SQLite": [
                "city COLLATE NOCASE IN ('münchen', 'mÜnchen')",
                "city LIKE 'münchen' OR city LIKE 'mÜnchen'",
            ],
            "PostgreSQL": [
                "lower(city COLLATE \"C\") IN ('münchen', 'mÜnchen')",
                "lower(city) = 'münchen'",
            ],
        },
    ),
    Query(
        "number_text",
        "amount",
        ">= 5 ; <= 10",
        {
            "DuckDB": ["try_cast(amount AS double) BETWEEN 5 AND 10"],
            "SQLite": ["CAST(amount AS real) BETWEEN 5 AND 10"],
            "PostgreSQL": [
                "nullif(amount, 'n/a')::float8 BETWEEN 5 AND 10",
                "nullif(amount, 'n/a')::numeric <@ numrange(5, 10, '[]')",
            ],
        },
    ),
    Query(
        "friday13",
        "stamp",
        "%d 13 ; %w 5",
        {
            "DuckDB": [
                "day(stamp::timestamp) = 13 AND dayofweek(stamp::timestamp) = 5",
                "CASE WHEN contains(stamp, '-13T') THEN dayofweek(stamp::date) = 5 END",
            ],
            "SQLite": [
                "strftime('%d %w', stamp) = '13 5'",
                "substr(stamp, 9, 2) = '13' AND strftime('%w', stamp) = '5'",
                "stamp GLOB '????-??-13*' AND strftime('%w', stamp) = '5'",
            ],
            "PostgreSQL": [
                "date_part('day', stamp::date) = 13 AND date_part('dow', stamp::date) = 5",
                "stamp LIKE '____-__-13%' AND date_part('dow', stamp::date) = 5",
            ],
        },
    ),
    Query(
        "semver",
        "version",
        "@s ^2.5.0 || >=7.1.0",
        {
            "DuckDB": [f"regexp_full_match(version, '{VERSIONS}')", VERSION_BY_PARTS],
            "SQLite": [
                (
                    "CASE CAST(version AS int) WHEN 2 THEN CAST(substr(version, 3) AS int) >= 5 "
                    "WHEN 7 THEN CAST(substr(version, 3) AS int) >= 1 "
                    "ELSE CAST(version AS int) > 7 END AND NOT instr(version, '-')"
                )
            ],
            "PostgreSQL": [f"version COLLATE \"C\" ~ '^{VERSIONS}$'", VERSION_BY_PARTS],
        },
    ),
    # SQLite knows no zones, and DuckDB has its own copy of their rules, so its count can differ.
    Query(
        "zone",
        "zone",
        "%z < +00:00",
        {"PostgreSQL": ["zone IN (SELECT name FROM pg_timezone_names WHERE utc_offset < '0')"]},
    ),
]


@contextlib.contextmanager
def loaded(host: str, build: Path, rows: int) -> Iterator[Connection]:
    """A connection whose table `events` is in memory."""
    with contextlib.ExitStack() as stack:
        csv = stack.enter_context(tempfile.NamedTemporaryFile(suffix=".csv"))
        subprocess.run([build / "bin/predjit_table", "csv", str(rows)], stdout=csv, check=True)
        create = f"CREATE TABLE events ({COLUMNS})"
        db: Connection
        if host == "DuckDB":
            db = Duckdb(build)
            db.query(f"{create}; COPY events FROM '{csv.name}' (HEADER); SET threads = 1")
        elif host == "SQLite":
            db = sqlite = Sqlite(build)
            sqlite.query("PRAGMA page_size = 65536")  # the fastest to scan
            sqlite.checked(f"{create};\n.import --csv --skip 1 '{csv.name}' events")
        else:
            # A table above a quarter of the buffers would be scanned through a small ring of them.
            settings = ("shared_buffers = 2GB", "max_parallel_workers_per_gather = 0")
            server = stack.enter_context(contextlib.closing(PostgresServer(build, *settings)))
            db = psql = Postgres(server, server.create_database())
            psql.query(create.replace("TABLE", "UNLOGGED TABLE"))
            psql.checked(f"\\copy events FROM '{csv.name}' CSV HEADER\nVACUUM FREEZE ANALYZE;")
        yield stack.enter_context(contextlib.closing(db))


def measure(db: Connection, host: str, query: Query, runs: int) -> tuple[float, float, float]:
    """Seconds: the best of the host's SQL, predjit's best, and its first, which compiles."""
    ours = f"predjit_text({query.column}, '{query.source}')"
    times: dict[str, list[float]] = {where: [] for where in (ours, *query.spellings[host])}
    counts = {}

    def run(where: str) -> None:
        start = db.cpu_seconds()
        counts[where] = db.value(f"SELECT count(*) FROM events WHERE {where}")
        times[where].append(db.cpu_seconds() - start)
        if counts[where] != counts[ours] or counts[ours] == "0":
            sys.exit(f"{host}, {query.name}: the counts must agree and not be zero: {counts}")

    for where in times:
        run(where)
    fastest = min(times[where][0] for where in query.spellings[host])
    rivals = [where for where in query.spellings[host] if times[where][0] < HOPELESS * fastest]
    for _ in range(runs - 1):
        for where in (ours, *rivals):
            run(where)
    return min(min(times[where]) for where in rivals), min(times[ours]), times[ours][0]


def measure_scan(db: Connection, host: str, column: str, runs: int) -> float:
    times = []
    for _ in range(runs):
        start = db.cpu_seconds()
        db.value(f"SELECT count(*) FROM events WHERE {TRIVIAL_TESTS[host].format(column)}")
        times.append(db.cpu_seconds() - start)
    return min(times)


def host_rows(host: str, build: Path, rows: int, runs: int) -> Iterator[list[object]]:
    leads, bare_leads = [], []
    with loaded(host, build, rows) as db:
        for query in (query for query in QUERIES if host in query.spellings):
            own, ours, first = (1e9 * time / rows for time in measure(db, host, query, runs))
            scan = 1e9 * measure_scan(db, host, query.column, runs) / rows
            leads.append(own / ours)
            bare_leads.append(own / scan)
            ratios = (f"{ratio:.2f}×" for ratio in (leads[-1], bare_leads[-1]))
            yield [host, query.name, own, ours, first, scan, *ratios]
    means = (f"**{statistics.geometric_mean(ratios):.2f}×**" for ratios in (leads, bare_leads))
    yield [f"**{host}**", "**geometric mean**", None, None, None, None, *means]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--dry-run", action="store_true", help="leave the documentation as it is")
    parser.add_argument("--host", choices=ROWS, action="append", help="only these; a dry run")
    parser.add_argument("--rows", type=int, help=f"instead of {ROWS}; a dry run")
    parser.add_argument("--runs", type=int, default=5, help="of each query; the best counts")
    options = parser.parse_args()
    build = options.build.resolve()
    block = report.table(
        [
            "ns a row",
            "query",
            "own SQL",
            "predjit",
            "predjit, first run",
            "bare scan",
            "lead",
            "bare scan's lead",
        ],
        (
            row
            for host in options.host or ROWS
            for row in host_rows(host, build, options.rows or ROWS[host], options.runs)
        ),
    )
    print(block)
    if not (options.dry_run or options.host or options.rows):
        report.write_block("hosts", block)


if __name__ == "__main__":
    main()
