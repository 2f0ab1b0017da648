"""Numbers, times and versions, as common programs write them."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

DISTINCT = 200_000

NUMBERS: dict[str, Callable[[float], str]] = {
    "number_cents": "{:.2f}".format,
    "number_whole": "{:.0f}".format,
    "number_fixed": "{:.6f}".format,
    "number_shortest": repr,  # Python, Go, Java, JavaScript and PostgreSQL
    "number_exponent": "{:e}".format,
    "number_spreadsheet": "{:.2E}".format,
    "number_numeric": "{:.16f}".format,  # a quotient in PostgreSQL
}

# A tilde stands for a fraction without the zeros at its end.
TIMES = {
    "time_iso": "%Y-%m-%dT%H:%M:%SZ",
    "time_mysql": "%Y-%m-%d %H:%M:%S",
    "time_python": "%Y-%m-%d %H:%M:%S.%f+00:00",
    "time_go": "%Y-%m-%dT%H:%M:%S~Z",
    "time_java": "%Y-%m-%dT%H:%M:%S+0000",
    "time_postgresql": "%Y-%m-%d %H:%M:%S~+00",
    "time_javascript": "%a %b %d %Y %H:%M:%S GMT+0000 (Coordinated Universal Time)",
    "time_american": "%m/%d/%Y %H:%M:%S",
    "time_spreadsheet": "%-m/%-d/%Y %-I:%M %p",
    "time_mail": "%a, %d %b %Y %H:%M:%S +0000",
    "time_http": "%a, %d %b %Y %H:%M:%S GMT",
    "time_server_log": "%d/%b/%Y:%H:%M:%S +0000",
}

# Each with the numbers that its parts stay below.
VERSIONS = {
    "version_short": ("{}.{}.{}", (10, 20, 30)),
    "version_tagged": ("v{}.{}.{}", (10, 20, 30)),
    "version_browser": ("{}.{}.{}", (130, 1, 7000)),
    "version_calendar": ("{}.{}.{}", (2030, 12, 31)),
    "version_build": ("{}.{}.{}+b{}", (10, 20, 30, 1000)),
}


def _written(time: datetime, form: str) -> str:
    return time.strftime(form.replace("~", f".{time.microsecond:06}".rstrip("0").rstrip(".")))


def form_column(name: str) -> Any:
    random = np.random.default_rng(7)
    if name in NUMBERS:
        return pa.array(
            map(NUMBERS[name], random.lognormal(2.5, 1, DISTINCT).tolist()), pa.string()
        )
    if name in TIMES:
        steps = random.integers(0, 10 * 365 * 86_400 * 10**6, DISTINCT).tolist()
        times = (datetime(2015, 1, 1) + timedelta(microseconds=step) for step in steps)
        return pa.array([_written(time, TIMES[name]) for time in times])
    form, limits = VERSIONS[name]
    parts = random.integers(0, limits, (DISTINCT, len(limits))).tolist()
    return pa.array([form.format(*numbers) for numbers in parts])
