"""One test of a text column, for each form in which common programs write a kind of value."""

from collections.abc import Iterator
from datetime import datetime

import polars as pl

from benchmarks.data.forms import NUMBERS, TIMES, VERSIONS
from benchmarks.engines import spellings as say
from benchmarks.engines.cases import Case
from benchmarks.engines.data import Source
from benchmarks.engines.spellings import Spellings

SINCE = datetime(2020, 1, 1)


def _case(name: str, expression: str, peers: Spellings, dialect: str) -> Case:
    return Case("formats", name, expression, Source("forms", (name,), 2), peers, dialect)


def _time_spellings(name: str, form: str) -> Spellings:
    """The peers are told the format, and that all times are in UTC."""
    limit = f">= '{SINCE}'"
    if form.startswith("%Y-%m-%d"):
        head = pl.col(name).str.head(19).str.to_datetime(form[:17], cache=False)
        return Spellings(
            [f"{name}::TIMESTAMP {limit}"],
            [
                f"toDateTime(left({name}, 19), 'UTC') {limit}",
                f"toDateTime64({name}, 6, 'UTC') {limit}",
            ][: 2 if len(form) <= 20 and not form.endswith("Z") else 1],
            [head >= SINCE],
        )
    # ClickHouse has MySQL's letters.
    mysql = form.replace("%M", "%i").replace("%-m", "%c").replace("%-d", "%e").replace("%-I", "%l")
    loose = f"parseDateTimeBestEffortUS({name}, 'UTC') {limit}"
    return Spellings(
        [f"strptime({name}, '{form}') {limit}"],
        [f"parseDateTime({name}, '{mysql}', 'UTC') {limit}"] if "%-" not in form else [loose],
        [pl.col(name).str.to_datetime(form, cache=False) >= SINCE],
    )


def _version_spellings(name: str) -> Spellings:
    """A release of the major version 3 or later."""
    return say.pattern(name, r"^v?(?:[3-9]|[1-9][0-9]+)\.[0-9]+\.[0-9]+(?:\+|$)")


def format_cases() -> Iterator[Case]:
    for name in NUMBERS:
        yield _case(name, ">= 5 ; <= 10", say.number_between(name, 5, 10), "text")
    for name, form in TIMES.items():
        condition = f"{name}::TIMESTAMP >= '{SINCE}'"
        yield _case(name, condition, _time_spellings(name, form), "sql")
    for name in VERSIONS:
        yield _case(name, "@s >=3.0.0", _version_spellings(name), "text")
