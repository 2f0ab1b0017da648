"""What is compared: each case is an expression, its data, and the peers' ways to say it."""

import itertools
import zoneinfo
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import polars as pl

from benchmarks.engines import spellings as say
from benchmarks.engines.data import Source
from benchmarks.engines.spellings import Kind, Spellings

NOW = datetime(2025, 1, 15, tzinfo=UTC)
VARIATION_DIVISOR = 2
OPERATORS = {"equals": "=", "prefix": "^", "suffix": "$", "contains": "~"}


@dataclass(frozen=True, eq=False)
class Case:
    group: str
    name: str
    expression: str
    source: Source
    peers: Spellings
    dialect: str = "text"
    layout: str = "plain"  # or views, batches, nulls, dictionary
    reorderings: Sequence[str] = ()
    json: bool = False


def events(*columns: str, divisor: int = 1) -> Source:
    return Source("events", columns, divisor)


def literal_case(
    group: str, name: str, source: Source, kind: Kind, needles: Sequence[str], fold: bool = True
) -> Case:
    operator = OPERATORS[kind] * (1 if fold else 2)
    tests = [f"{operator} " + needle.replace(";", "\\;") for needle in needles]
    expression = ("? " if len(tests) > 1 else "") + " ; ".join(tests)
    peers = say.literals(source.columns[0], kind, needles, fold)
    return Case(group, name, expression, source, peers)


def _any_of() -> Spellings:
    names = ["firefox", "vivaldi", "opera"]
    condition = f"lower(browser) LIKE 'chrom%' OR lower(browser) IN {tuple(names)}"
    equalities = " OR ".join(f"lower(browser) = '{name}'" for name in names)
    likes = " OR ".join(f"browser ILIKE '{name}'" for name in ("chrom%", *names))
    ways = [condition, f"starts_with(lower(browser), 'chrom') OR {equalities}", likes]
    lower = pl.col("browser").str.to_lowercase()
    return say.either(
        Spellings(
            ways,
            [way.replace("starts_with", "startsWith") for way in ways],
            [lower.str.starts_with("chrom") | lower.is_in(names)],
        ),
        say.pattern("browser", f"(?i)^(?:chrom|(?:{'|'.join(names)})$)"),
    )


def _semver_pattern() -> Spellings:
    minor_from_5, major_from_8 = r"(?:[5-9]|[1-9][0-9]+)", r"(?:[89]|[1-9][0-9]+)"
    return say.pattern(
        "version", rf"^(?:2\.{minor_from_5}|7\.[1-9][0-9]*|{major_from_8}\.[0-9]+)\.[0-9]+$"
    )


def _semver() -> Spellings:
    def condition(part: str) -> str:
        major, minor = part.format(1), part.format(2)
        return (
            f"version NOT LIKE '%-%' AND ({major} = 2 AND {minor} >= 5"
            f" OR {major} = 7 AND {minor} >= 1 OR {major} > 7)"
        )

    parsed = Spellings(
        [condition("TRY_CAST(split_part(version, '.', {}) AS INTEGER)")],
        [condition("toUInt32OrZero(splitByChar('.', version)[{}])")],
        [],
    )
    return say.either(parsed, _semver_pattern())


def _western_zones() -> Spellings:
    """The peers are given the answer for each name, which predjit works out from the database."""
    offsets = {name: zoneinfo.ZoneInfo(name).utcoffset for name in zoneinfo.available_timezones()}
    names = [name for name, at in offsets.items() if (at(NOW) or timedelta()) < timedelta()]
    return say.literals("zone", "equals", sorted(names), fold=False)


def text_cases() -> Iterator[Case]:
    def case(name: str, column: str, expression: str, peers: Spellings) -> Case:
        return Case("text", name, expression, events(column), peers)

    yield case("any_of", "browser", "? ^ chrom ; firefox ; vivaldi ; opera", _any_of())
    yield literal_case("text", "icontains", events("agent"), "contains", ["android"])
    yield literal_case("text", "contains", events("url"), "contains", ["/checkout/"], fold=False)
    yield literal_case("text", "isuffix", events("url"), "suffix", [".pdf"])
    yield case("unicode_eq", "city", "münchen", say.literals("city", "equals", ["münchen"], True))
    yield case("number_text", "amount", ">= 5 ; <= 10", say.number_between("amount", 5, 10))
    friday13 = say.all_of(say.has_at("stamp", 8, "13"), say.on_weekday("stamp", 5))
    yield case("friday13", "stamp", "%d 13 ; %w 5", friday13)
    yield case("semver", "version", "@s ^2.5.0 || >=7.1.0", _semver())
    yield case("zone", "zone", "%z < +00:00", _western_zones())


def layout_cases(plain: Sequence[Case]) -> Iterator[Case]:
    for layout in ("views", "batches", "nulls", "dictionary"):
        for case in plain:
            if layout == "dictionary" and case.source.columns[0] in ("agent", "url", "stamp"):
                continue  # nearly every value is distinct
            source = case.source._replace(divisor=VARIATION_DIVISOR if layout == "nulls" else 1)
            name = f"{case.name}/{layout}"
            yield replace(case, group="layouts", name=name, source=source, layout=layout)


def variation_cases() -> Iterator[Case]:
    def column(name: str) -> Source:
        return events(name, divisor=VARIATION_DIVISOR)

    def case(name: str, on: str, kind: Kind, *needles: str, fold: bool = True) -> Case:
        return literal_case("variations", name, column(on), kind, needles, fold)

    webkit = "AppleWebKit/605.1.15 (KHTML, like Gecko)"
    for needle in ("X", "OS", "Edg/", "Firefox/", "Windows NT 10.0;", webkit):
        yield case(f"needle_{len(needle)}", "agent", "contains", needle, fold=False)
    for needle in ("u", "edg", "mobile safari/53", webkit.lower()):
        yield case(f"folded_needle_{len(needle)}", "agent", "contains", needle)
    yield case("needle_with_k", "url", "contains", "checkout")
    yield case("needle_of_s", "url", "contains", "s/s")
    yield case("equals_with_k_and_s", "city", "equals", "stockholm")
    yield case("prefix_s", "browser", "prefix", "s")
    yield case("non_ascii_needle", "city", "contains", "ünch")
    yield case("non_ascii_column", "title", "contains", "москва")
    yield case("non_ascii_column_strict", "title", "contains", "Москва", fold=False)
    yield case("non_ascii_column_prefix", "title", "prefix", "ελλάδα")
    yield case("non_ascii_column_equals", "title", "equals", "погода")
    yield case("non_ascii_column_ascii_needle", "title", "contains", "2024")
    yield case("short_equals", "browser", "equals", "Chrome", fold=False)
    yield case("short_contains", "browser", "contains", "fox")
    yield case("short_suffix", "browser", "suffix", "er", fold=False)
    yield case("long_equals", "zone", "equals", "america/argentina/buenos_aires")
    yield case("long_prefix", "url", "prefix", "https://shop.example.com/cart/", fold=False)
    yield case("long_folded_prefix", "url", "prefix", "https://shop.example.com/products/")
    yield case("long_suffix", "agent", "suffix", "mobile safari/537.36")
    yield case("rare_substring", "url", "contains", "/123", fold=False)
    yield case("common_substring", "url", "contains", "1", fold=False)
    yield case("constant_substring", "url", "contains", "example")
    for name, low, high in (("rare_number", 300, 10**9), ("common_number", 0.2, 1000)):
        peers = say.number_between("amount", low, high)
        yield Case("variations", name, f">= {low} ; <= {high}", column("amount"), peers)
    longer = Spellings(
        ["length(title) > 20"], ["lengthUTF8(title) > 20"], [pl.col("title").str.len_chars() > 20]
    )
    yield Case("variations", "length", ": > 20", column("title"), longer)

    users = [f"u{index * 7919 % 100_000}" for index in range(1, 10_001)]
    for length in (2, 10, 100, 1000, 10_000):
        yield case(f"chain_{length}", "user", "equals", *users[:length])
    yield case("strict_chain_100", "user", "equals", *users[:100], fold=False)
    yield case("prefixes_20", "user", "prefix", *(user[:4] for user in users[:20]))
    words = ["pixel", "ubuntu", "iphone", "bot", "crawler", "spider", "curl", "wget", "java", "edg"]
    yield case("substrings_3", "agent", "contains", *words[:3])
    yield case("substrings_10", "agent", "contains", *words)
    numbers = [f"/{index * 7919 % 9000 + 1000}" for index in range(50)]
    yield case("substrings_50", "url", "contains", *numbers, fold=False)


def _mixed() -> Case:
    terms = (
        "price > 50.0",
        "match::text(version, '@s ^2.5.0 || >=7.1.0')",
        "match::text(stamp, '%w 5')",
        "match::text(agent, '~ android')",
    )
    android = Spellings(
        ["regexp_matches(agent, '(?i)android')", "contains(lower(agent), 'android')"],
        ["agent ILIKE '%android%'", "multiMatchAny(agent, ['(?i)android'])"],
        [pl.col("agent").str.contains("(?i)android")],
    )
    price, friday, version = say.sql("price > 50.0"), say.on_weekday("stamp", 5), _semver_pattern()
    friday = Spellings(friday.duckdb[:1], friday.clickhouse[:1], friday.polars)
    peers = say.either(
        say.all_of(price, friday, version, android), say.all_of(price, version, friday, android)
    )
    orders = [" and ".join(order) for order in itertools.permutations(terms)]
    source = events("price", "version", "stamp", "agent", divisor=VARIATION_DIVISOR)
    return Case("rows", "mixed", orders[0], source, peers, "expr", reorderings=orders)


def row_cases() -> Iterator[Case]:
    regex = r"/(cart|checkout)/[0-9]+\.html$"
    ending = Spellings(
        ["suffix(url, '.html')"], ["endsWith(url, '.html')"], [pl.col("url").str.ends_with(".html")]
    )
    peers = say.pattern("url", regex.replace("(", "(?:"))
    expression = "$url regex /" + regex.replace("/", "\\/") + "/"
    peers = say.either(peers, say.all_of(ending, peers))
    yield Case("rows", "regex", expression, events("url"), peers, "compare")

    large = say.sql("qty * price > 1000.0")
    even = Spellings(["qty & 1 = 0"], ["bitAnd(qty, 1) = 0"], [pl.col("qty") & 1 == 0])
    peers = say.all_of(large, say.either(even, say.sql("qty % 2 = 0")))
    expression = "qty * price > 1000.0 and qty % 2 == 0"
    yield Case("rows", "typed", expression, events("qty", "price"), peers, "expr")

    year = say.sql("shipdate >= DATE '1994-01-01' AND shipdate < DATE '1995-01-01'")
    peers = say.all_of(year, say.sql("discount BETWEEN 0.05 AND 0.07"), say.sql("quantity < 24"))
    expression = (
        "shipdate >= datetime::parse('1994-01-01') and shipdate < datetime::parse('1995-01-01')"
        " and discount >= 0.05 and discount <= 0.07 and quantity < 24"
    )
    source = Source("line_items", ("shipdate", "discount", "quantity"))
    yield Case("rows", "tpch_q6", expression, source, peers, "expr")
    yield _mixed()


def nested_cases() -> Iterator[Case]:
    expression = "{'qty': >=10, 'tags': matchAny: 'sale'}"
    on_sale = Spellings(
        ["list_contains(tags, 'sale')"],
        ["has(tags, 'sale')"],
        [pl.col("tags").list.contains("sale")],
    )
    peers = say.all_of(say.sql("qty >= 10"), on_sale)
    yield Case("nested", "shape_list", expression, events("qty", "tags"), peers, "shape")

    structure = """'{"qty": "INTEGER", "tags": ["VARCHAR"]}'"""
    decoded = pl.col("document").str.json_decode(
        pl.Struct({"qty": pl.Int64, "tags": pl.List(pl.String)})
    )
    typed = "JSONExtract(document, 'Tuple(qty Int64, tags Array(String))')"
    peers = Spellings(
        [
            "list_contains(json_extract_string(document, '$.tags[*]'), 'sale')"
            " AND json_extract(document, '$.qty')::INTEGER >= 10",
            f"json_transform(document, {structure}).qty >= 10"
            f" AND list_contains(json_transform(document, {structure}).tags, 'sale')",
        ],
        [
            "has(JSONExtract(document, 'tags', 'Array(String)'), 'sale')"
            " AND JSONExtractInt(document, 'qty') >= 10",
            f"{typed}.1 >= 10 AND has({typed}.2, 'sale')",
        ],
        [(decoded.struct["qty"] >= 10) & decoded.struct["tags"].list.contains("sale")],
    )
    source = events("document", divisor=8)
    yield Case("nested", "shape_json", expression, source, peers, "shape", json=True)


def flight_cases() -> Iterator[Case]:
    def flights(*columns: str) -> Source:
        return Source("flights", columns, VARIATION_DIVISOR)

    yield literal_case("flights", "tail_prefix", flights("tailnum"), "prefix", ["n5"])
    airports = ["LAX", "SFO", "SEA", "PDX", "SAN"]
    yield literal_case("flights", "west_coast", flights("dest"), "equals", airports, fold=False)
    peers = say.all_of(say.has_at("time_hour", 5, "07"), say.on_weekday("time_hour", 5))
    yield Case("flights", "july_fridays", "%m 7 ; %w 5", flights("time_hour"), peers)
    condition = "arr_delay - dep_delay > 30 and distance > 1000"
    source = flights("arr_delay", "dep_delay", "distance")
    yield Case("flights", "lost_time", condition, source, say.sql(condition), "expr")
    peers = say.all_of(
        say.sql("dep_delay > 60"), say.sql("origin = 'JFK'"), say.on_weekday("time_hour", 5)
    )
    expression = "dep_delay > 60 and origin == 'JFK' and match::text(time_hour, '%w 5')"
    source = flights("dep_delay", "origin", "time_hour")
    yield Case("flights", "late_fridays", expression, source, peers, "expr")


def all_cases() -> list[Case]:
    text = list(text_cases())
    others = (row_cases(), nested_cases(), flight_cases(), layout_cases(text), variation_cases())
    return [*text, *itertools.chain(*others)]
