"""The filters that users bring: TPC-H's, and everyday ones that between them use most of `sql`.

A peer gets the same text if it reads that, and any quicker spelling that is known.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import duckdb
import polars as pl

from benchmarks.data import tpch
from benchmarks.engines import spellings as say
from benchmarks.engines.cases import NOW, Case
from benchmarks.engines.data import EVENT_COLUMNS, Source
from benchmarks.engines.spellings import Spellings


def _with_plain_dates(condition: str) -> str:
    """Polars and ClickHouse are spared the arithmetic on constants."""

    def worked_out(found: re.Match[str]) -> str:
        return f"date '{duckdb.sql(f'SELECT ({found[1]})::DATE').fetchall()[0][0]}'"

    condition = condition.replace("0.06 - 0.01", "0.05").replace("0.06 + 0.01", "0.07")
    return re.sub(r"(date '[-\d]+' [-+] interval '\d+' \w+)(?: \(3\))?", worked_out, condition)


def _tpch_cases() -> Iterator[Case]:
    seen: Counter[int] = Counter()
    for query, table, written in tpch.FILTERS:
        seen[query] += 1
        condition = re.sub(r"\b[ln]1\.", "", written)
        columns = tuple(sorted(set(re.findall(r"\b[a-z]_[a-z]+", condition))))
        plain = _with_plain_dates(condition)
        # ClickHouse would compare a decimal with a double.
        exact = re.sub(r"\b0\.\d\d\b", r"toDecimal64('\g<0>', 2)", plain)
        terms = re.split(r" and (?=[a-z]_|substring)", plain)
        polars: list[tuple[Any, ...]] = [tuple(terms)]
        if " like " in plain and len(terms) == 1:
            pattern = plain.split("'")[1]
            regex = f"^{pattern}$".replace("^%", "").replace("%$", "").replace("%", ".*")
            found = pl.col(columns[0]).str.contains(regex)
            polars.append((~found if " not " in plain else found,))
        peers = Spellings([plain], [exact], polars)
        name = f"q{query}{'abc'[seen[query] - 1]}"
        yield Case("ordinary", name, condition, Source(table.split()[0], columns), peers, "sql")


def _everyday(
    name: str,
    condition: str,
    clickhouse: Sequence[str] | None = None,
    polars: Sequence[Any] | None = None,
    duck: Sequence[str] | None = None,
) -> Case:
    words = set(re.findall(r"\w+", re.sub(r"'[^']*'", "", condition)))
    source = Source("events", tuple(sorted(words & EVENT_COLUMNS)))
    peers = Spellings(
        duck or [condition],
        [condition] if clickhouse is None else clickhouse,
        [condition] if polars is None else polars,
    )
    return Case("ordinary", name, condition, source, peers, "sql")


def _spelled(name: str, condition: str, peers: Spellings) -> Case:
    return _everyday(name, condition, peers.clickhouse, peers.polars, peers.duckdb)


def _text_cases() -> Iterator[Case]:
    url, agent, city = (pl.col(name).str for name in ("url", "agent", "city"))
    yield _everyday("equals", "browser = 'Safari' AND city <> 'Paris'")
    users = [f"u{index * 7919 % 100_000}" for index in range(1, 101)]
    yield _spelled(
        "texts_in", f"user IN {tuple(users)}", say.literals("user", "equals", users, False)
    )
    iphone = say.literals("agent", "contains", ["iphone"], True)
    yield _spelled("lower_like", "lower(agent) LIKE '%iphone%'", iphone)
    yield _spelled("ilike", "url ILIKE '%.pdf'", say.literals("url", "suffix", [".pdf"], True))
    parts = say.either(
        say.sql("agent LIKE '%Android%Chrome/12%'"), say.pattern("agent", "Android.*Chrome/12")
    )
    yield _spelled("like_parts", "agent LIKE '%Android%Chrome/12%'", parts)
    regex = "Chrome/1[0-2][0-9][.]0[.][4-6]"
    yield _spelled("regex", f"regexp_matches(agent, '{regex}')", say.pattern("agent", regex))
    yield _everyday(
        "ends",
        "starts_with(browser, 'Fire') OR ends_with(url, '.png') AND contains(url, '/images/')",
        ["startsWith(browser, 'Fire') OR endsWith(url, '.png') AND url LIKE '%/images/%'"],
        [
            pl.col("browser").str.starts_with("Fire")
            | url.ends_with(".png") & url.contains("/images/", literal=True)
        ],
    )
    yield _everyday(
        "split",
        "split_part(url, '/', 4) = 'docs'",
        ["splitByChar('/', url, 5)[4] = 'docs'"],
        [url.split_exact("/", 4).struct[3] == "docs", url.split("/").list.get(3) == "docs"],
    )
    yield _everyday(
        "joined",
        "upper(left(city, 1)) || right(user, 1) = 'L7'",
        ["concat(upperUTF8(leftUTF8(city, 1)), right(user, 1)) = 'L7'"],
        [city.head(1).str.to_uppercase() + pl.col("user").str.tail(1) == "L7"],
    )
    yield _everyday(
        "cleaned",
        "length(trim(replace(browser, ' ', ''))) > 10",
        polars=[
            pl.col("browser")
            .str.replace_all(" ", "", literal=True)
            .str.strip_chars()
            .str.len_chars()
            > 10
        ],
    )
    yield _everyday(
        "position",
        "strpos(agent, 'Gecko') > 60",
        ["position(agent, 'Gecko') > 60"],
        [agent.find("Gecko", literal=True) >= 60],
    )
    yield _everyday(
        "extracted",
        "regexp_extract(url, '[.]([a-z]+)$', 1) = 'json'",
        ["extract(url, '[.]([a-z]+)$') = 'json'"],
        [url.extract("[.]([a-z]+)$", 1) == "json"],
    )


def _number_cases() -> Iterator[Case]:
    qty, price = pl.col("qty"), pl.col("price")
    ids = tuple(index * 7919 % 100_000 for index in range(1, 1001))
    yield _everyday(
        "ids_in",
        f"user_id IN {ids}",
        polars=[pl.col("user_id").is_in(ids)],
        duck=[f"user_id IN {ids}", f"user_id IN (SELECT unnest({list(ids)}))"],
    )
    yield _everyday("between", "price BETWEEN 10 AND 20 AND NOT qty >= 5")
    yield _everyday("arithmetic", "qty * price - 5 > 1000 AND qty % 2 = 0")
    yield _everyday(
        "functions",
        "abs(price / 2 - 20) < sqrt(qty) OR floor(price) = 7",
        polars=[((price / 2 - 20).abs() < qty.sqrt()) | (price.floor() == 7)],
    )
    yield _everyday("missing", "discount IS NULL OR coalesce(nullif(discount, 0), 9) > 8")
    yield _everyday(
        "choice", "CASE WHEN qty > 10 THEN price * 0.9 ELSE greatest(price, 20) END > 50"
    )
    amount = say.number_between("amount", 5, 10)
    yield _spelled("try_cast", "TRY_CAST(amount AS DOUBLE) BETWEEN 5 AND 10", amount)
    yield _everyday(
        "has_tag",
        "list_contains(tags, 'sale') AND len(tags) > 1",
        ["has(tags, 'sale') AND length(tags) > 1"],
        [pl.col("tags").list.contains("sale") & (pl.col("tags").list.len() > 1)],
    )


def _time_cases() -> Iterator[Case]:
    time = pl.col("time")
    since = NOW.replace(tzinfo=None) - timedelta(days=90)
    fixed = [f"time > '{since}'"]
    yield _everyday("recent", "time > now() - INTERVAL 90 DAY", fixed, [time > since], fixed)
    yield _everyday(
        "office_hours",
        "hour(time) BETWEEN 9 AND 17 AND extract(dow FROM time) = 5",
        ["toHour(time) BETWEEN 9 AND 17 AND toDayOfWeek(time) = 5"],
        [time.dt.hour().is_between(9, 17) & (time.dt.weekday() == 5)],
    )
    yield _everyday(
        "month",
        "date_trunc('month', time) = DATE '2020-02-01'",
        ["toStartOfMonth(time) = '2020-02-01'"],
        [time.dt.truncate("1mo") == datetime(2020, 2, 1)],
    )
    berlin = time.dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Berlin")
    yield _everyday(
        "local_hour",
        "hour(time::TIMESTAMPTZ AT TIME ZONE 'Europe/Berlin') = 8",
        ["toHour(time, 'Europe/Berlin') = 8"],
        [berlin.dt.hour() == 8],
    )
    yield _everyday(
        "day_in_text",
        "stamp::DATE >= '2020-01-01'",
        ["toDate(left(stamp, 10)) >= '2020-01-01'"],
        [pl.col("stamp").str.head(10).str.to_date("%Y-%m-%d") >= date(2020, 1, 1)],
    )


def ordinary_cases() -> list[Case]:
    return [*_tpch_cases(), *_text_cases(), *_number_cases(), *_time_cases()]
