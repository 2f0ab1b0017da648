"""The queries of files.py, and each tool's ways to say them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

TEXTS = ("browser", "agent", "url", "city", "amount", "stamp", "zone", "version")


@dataclass(frozen=True)
class Query:
    """In SQL, {name} is a column. The other tools run only the queries that they have here."""

    name: str
    predjit: Sequence[str]
    duckdb: Sequence[str]
    clickhouse: Sequence[str]
    miller: str = ""
    jq: str = ""
    ripgrep: Sequence[str] = ()
    counts: bool = False


BROWSERS = "lower({browser}) LIKE 'chrom%' OR lower({browser}) IN ('firefox', 'vivaldi', 'opera')"
VERSIONS = r"^(2\.([5-9]|[1-9][0-9]+)|7\.[1-9][0-9]*|([89]|[1-9][0-9]+)\.[0-9]+)\.[0-9]+$"
PAGES = r"/(cart|checkout)/[0-9]+\.html$"
TYPED = "{qty} * {price} > 1000 AND {qty} % 2 = 0"
SHAPE = "{city} IN ('Oslo', 'Rome') AND {qty} > 10"
ANDROID = (
    ["-c", "agent", "~ android"],
    ["contains(lower({agent}), 'android')"],
    ["{agent} ILIKE '%android%'", "multiSearchAnyCaseInsensitive({agent}, ['android'])"],
)
TAKINGS = (["-d", "expr", "qty * price > 1000.0 and qty % 2 == 0"], [TYPED], [TYPED])

QUERIES = [
    Query(
        "icontains",
        *ANDROID,
        miller='$agent =~ "android"i',
        jq='.agent | test("android"; "i")',
        ripgrep=["-i", "android"],
    ),
    Query(
        "any_of",
        ["-c", "browser", "? ^ chrom ; firefox ; vivaldi ; opera"],
        [BROWSERS],
        [BROWSERS],
    ),
    Query(
        "number_text",
        ["-c", "amount", ">= 5 ; <= 10"],
        ["TRY_CAST({amount} AS DOUBLE) BETWEEN 5 AND 10"],
        ["toFloat64OrZero({amount}) BETWEEN 5 AND 10"],
    ),
    Query(
        "friday13",
        ["-c", "stamp", "%d 13 ; %w 5"],
        ["{stamp} LIKE '________13%' AND isodow(TRY_CAST({stamp} AS DATE)) = 5"],
        ["substring({stamp}, 9, 2) = '13' AND toDayOfWeek(toDateOrZero(left({stamp}, 10))) = 5"],
    ),
    Query(
        "semver",
        ["-c", "version", "@s ^2.5.0 || >=7.1.0"],
        [f"regexp_matches({{version}}, '{VERSIONS}')"],
        [f"match({{version}}, '{VERSIONS}')", f"multiMatchAny({{version}}, ['{VERSIONS}'])"],
    ),
    Query(
        "regex",
        ["-d", "compare", r"$url regex /\/(cart|checkout)\/[0-9]+\.html$/"],
        [f"regexp_matches({{url}}, '{PAGES}')"],
        [f"match({{url}}, '{PAGES}')", f"multiMatchAny({{url}}, ['{PAGES}'])"],
    ),
    Query(
        "typed",
        *TAKINGS,
        miller="$qty * $price > 1000 && $qty % 2 == 0",
        jq=".qty * .price > 1000 and .qty % 2 == 0",
    ),
    Query("shape", ["-d", "shape", "{'city': 'Oslo' | 'Rome', 'qty': >10}"], [SHAPE], [SHAPE]),
    Query("icontains, counted", *ANDROID, counts=True),
    Query("typed, counted", *TAKINGS, counts=True),
]


def duckdb_statements(query: Query, source: Path, output: Path) -> Iterator[str]:
    """With the types given, as a table; and JSON also as lines, which are written as they came."""
    types = dict.fromkeys(TEXTS, "VARCHAR") | {"qty": "BIGINT", "price": "DOUBLE"}
    names = {name: name for name in types}
    if source.suffix == ".csv":
        table = f"read_csv('{source}', header = true, auto_detect = false, columns = {types})"
        ways = [(table, names, "FORMAT csv, HEADER false")]
    else:
        fields = {name: f"(json ->> '{name}')::{kind}" for name, kind in types.items()}
        ways = [
            (f"read_ndjson('{source}', columns = {types})", names, "FORMAT json"),
            (f"read_ndjson_objects('{source}')", fields, "FORMAT csv, HEADER false, QUOTE ''"),
        ]
    for table, columns, form in ways:
        for condition in query.duckdb:
            rows = f"FROM {table} WHERE {condition.format_map(columns)}"
            if query.counts:
                yield f"COPY (SELECT count(*) {rows}) TO '{output}' (FORMAT csv, HEADER false)"
            else:
                yield f"COPY (SELECT * {rows}) TO '{output}' ({form})"


def clickhouse_statements(
    query: Query, source: Path, output: Path, *, parses: bool = True
) -> Iterator[str]:
    """The same. Its simpleJSON functions do not parse: they search the line for a quoted key."""
    types = dict.fromkeys(TEXTS, "String") | {"qty": "Int64", "price": "Float64"}
    structure = ", ".join(f"{name} {kind}" for name, kind in types.items())
    names = {name: name for name in types}
    family = "JSONExtract" if parses else "simpleJSONExtract"
    fields = {
        name: f"{family}{kind.removesuffix('64')}(line, '{name}')" for name, kind in types.items()
    }
    is_csv = source.suffix == ".csv"
    ways = [] if is_csv else [("LineAsString", fields, "LineAsString")]
    if parses:
        table = "CSVWithNames" if is_csv else "JSONEachRow"
        ways.append((f"{table}, '{structure}'", names, table.removesuffix("WithNames")))
    for reading, columns, form in ways:
        for condition in query.clickhouse:
            where = condition.replace("\\", "\\\\").format_map(columns)
            selected, written = ("count()", "CSV") if query.counts else ("*", form)
            yield (
                f"SELECT {selected} FROM file('{source}', {reading}) WHERE {where}"
                f" INTO OUTFILE '{output}' TRUNCATE FORMAT {written}"
            )
