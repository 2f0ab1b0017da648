"""The ways in which each peer can say a test. All are tried, and the fastest counts.

A spelling may rely on the form of the data, such as ASCII text or dates in UTC, though predjit
does not. It may not rely on which values occur.
"""

import functools
import itertools
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

Kind = Literal["equals", "prefix", "suffix", "contains"]

# Beyond these many needles a test for each, or one pattern for all, is never the fastest.
MOST_SEPARATE_TESTS = 10
MOST_ALTERNATIVES = 100


@dataclass(frozen=True, eq=False)
class Spellings:
    duckdb: Sequence[str]
    clickhouse: Sequence[str]
    polars: Sequence[Any]  # SQL or an expression, or a tuple of such terms


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def clickhouse_quote(text: str) -> str:
    return quote(text.replace("\\", "\\\\"))


def pattern(column: str, regex: str) -> Spellings:
    return Spellings(
        [f"regexp_matches({column}, {quote(regex)})"],
        [
            f"match({column}, {clickhouse_quote(regex)})",
            f"multiMatchAny({column}, [{clickhouse_quote(regex)}])",
        ],
        [pl.col(column).str.contains(regex)],
    )


def either(*choices: Spellings) -> Spellings:
    """All the spellings of several equivalent tests."""
    return Spellings(
        [spelling for choice in choices for spelling in choice.duckdb],
        [spelling for choice in choices for spelling in choice.clickhouse],
        [spelling for choice in choices for spelling in choice.polars],
    )


def all_of(*terms: Spellings) -> Spellings:
    """Every way to spell the terms' conjunction, in the given order. For Polars, a tuple."""

    def joined(choices: Iterable[Sequence[str]]) -> list[str]:
        return [" AND ".join(f"({part})" for part in way) for way in itertools.product(*choices)]

    return Spellings(
        joined(term.duckdb for term in terms),
        joined(term.clickhouse for term in terms),
        list(itertools.product(*(term.polars for term in terms))),
    )


def sql(condition: str) -> Spellings:
    """A condition that all three read alike."""
    return Spellings([condition], [condition], [condition])


def _any(needles: Sequence[str], spell: Callable[[str], str]) -> list[str]:
    return [" OR ".join(map(spell, needles))] if len(needles) <= MOST_SEPARATE_TESTS else []


def _like(kind: Kind, needle: str) -> str:
    return quote(
        {"prefix": "{}%", "suffix": "%{}", "contains": "%{}%"}.get(kind, "{}").format(needle)
    )


def _ends(kind: Kind, needles: Sequence[str]) -> int | None:
    """The length to cut from one end, if a prefix or suffix test can be an equality."""
    lengths = set(map(len, needles))
    return lengths.pop() if kind in ("prefix", "suffix") and len(lengths) == 1 else None


def _duckdb(column: str, kind: Kind, needles: Sequence[str], fold: bool) -> list[str]:
    cased = "lower({})" if fold else "{}"
    listed = ", ".join(map(quote, needles))
    if kind == "equals":
        ways = [f"{cased.format(column)} IN ({listed})"]
        if len(needles) > MOST_SEPARATE_TESTS:
            ways.append(f"{cased.format(column)} IN (SELECT unnest([{listed}]))")
    else:
        ways = _any(needles, lambda needle: f"{kind}({cased.format(column)}, {quote(needle)})")
    if fold:
        ways += _any(needles, lambda needle: f"{column} ILIKE {_like(kind, needle)}")
    if length := _ends(kind, needles):
        end = f"{'left' if kind == 'prefix' else 'right'}({column}, {length})"
        ways.append(f"{cased.format(end)} IN ({listed})")
    return ways


def _clickhouse(column: str, kind: Kind, needles: Sequence[str], fold: bool) -> list[str]:
    unicode = "" if all(map(str.isascii, needles)) else "UTF8"
    cased = f"lower{unicode}({{}})" if fold else "{}"
    variant = f"CaseInsensitive{unicode}" if fold else ""
    listed = ", ".join(map(quote, needles))
    ways = _any(needles, lambda one: f"{column} {'ILIKE' if fold else 'LIKE'} {_like(kind, one)}")
    if kind == "equals":
        ways += [f"{cased.format(column)} IN ({listed})"]
        ways += _any(needles, lambda one: f"{cased.format(column)} = {quote(one)}")
    elif kind == "contains":
        ways += _any(needles, lambda one: f"position{variant}({column}, {quote(one)}) > 0")
        ways += [f"multiSearchAny{variant}({column}, [{listed}])"]
    else:
        function = "startsWith" if kind == "prefix" else "endsWith"
        ways += _any(needles, lambda one: f"{function}{variant}({column}, {quote(one)})")
        if fold:
            ways += _any(needles, lambda one: f"{function}({cased.format(column)}, {quote(one)})")
    if length := _ends(kind, needles):
        end = f"{'left' if kind == 'prefix' else 'right'}{unicode}({column}, {length})"
        ways += [f"{cased.format(end)} IN ({listed})"]
        ways += _any(needles, lambda one: f"{cased.format(end)} = {quote(one)}")
    return ways


def _polars(column: str, kind: Kind, needles: Sequence[str], fold: bool) -> list[Any]:
    def cased(text: Any) -> Any:
        return text.str.to_lowercase() if fold else text

    text = pl.col(column)
    test = {
        "equals": lambda needle: cased(text) == needle,
        "prefix": cased(text).str.starts_with,
        "suffix": cased(text).str.ends_with,
        "contains": lambda needle: cased(text).str.contains(needle, literal=True),
    }[kind]
    ways = []
    if len(needles) <= MOST_SEPARATE_TESTS:
        ways.append(functools.reduce(operator.or_, map(test, needles)))
    if kind == "equals":
        ways.append(cased(text).is_in(needles))
    if kind == "contains" and (not fold or all(map(str.isascii, needles))):
        ways.append(text.str.contains_any(needles, ascii_case_insensitive=fold))
    if length := _ends(kind, needles):
        end = text.str.head(length) if kind == "prefix" else text.str.tail(length)
        ways.append(cased(end).is_in(needles))
    return ways


def literals(column: str, kind: Kind, needles: Sequence[str], fold: bool) -> Spellings:
    """The column equals, starts with, ends with or contains a needle. To fold, give lower case."""
    direct = Spellings(
        *(way(column, kind, needles, fold) for way in (_duckdb, _clickhouse, _polars))
    )
    if len(needles) > MOST_ALTERNATIVES:
        return direct
    regex = "|".join(re.sub(r"[.()+*?\[\]|^$]", r"\\\g<0>", needle) for needle in needles)
    start = "^" if kind in ("equals", "prefix") else ""
    end = "$" if kind in ("equals", "suffix") else ""
    return either(direct, pattern(column, f"{'(?i)' if fold else ''}{start}(?:{regex}){end}"))


def number_between(column: str, low: float, high: float) -> Spellings:
    between = f"BETWEEN {low} AND {high}"
    return Spellings(
        [f"TRY_CAST({column} AS DOUBLE) {between}"],
        [f"toFloat64OrZero({column}) {between}", f"toFloat64OrNull({column}) {between}"],
        [pl.col(column).cast(pl.Float64, strict=False).is_between(low, high)],
    )


def on_weekday(column: str, weekday: int) -> Spellings:
    """The ISO 8601 text is on this day of the week, from Monday as 1."""
    day = pl.col(column).str.head(10)
    return Spellings(
        [
            f"isodow(TRY_CAST({column} AS DATE)) = {weekday}",
            f"isodow(TRY_CAST({column} AS TIMESTAMP)) = {weekday}",
        ],
        [
            f"toDayOfWeek(toDateOrZero(left({column}, 10))) = {weekday}",
            f"toDayOfWeek(toDateOrZero(toFixedString(left({column}, 10), 10))) = {weekday}",
        ],
        [day.str.to_date("%Y-%m-%d", strict=False).dt.weekday() == weekday],
    )


def has_at(column: str, offset: int, text: str) -> Spellings:
    ways = [
        f"substring({column}, {offset + 1}, {len(text)}) = '{text}'",
        f"{column} LIKE '{'_' * offset}{text}%'",
    ]
    return Spellings(ways, ways, [pl.col(column).str.slice(offset, len(text)) == text])
