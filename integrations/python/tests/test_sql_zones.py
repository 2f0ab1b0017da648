"""Time zones agree with zoneinfo, around each change of the clocks and after 2037."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest

import predjit

ZONES = [
    *[
        "Europe/Berlin",
        "Europe/Dublin",
        "America/New_York",
        "America/St_Johns",
        "America/Sao_Paulo",
    ],
    *["Australia/Lord_Howe", "Pacific/Apia", "Asia/Kathmandu", "Africa/Casablanca", "America/Nuuk"],
]
YEARS = [1919, 1945, 1985, 2011, 2018, 2024, 2037, 2038, 2100, 2400]


def instants(zone):
    """Each quarter of an hour, and the second before it, on the days when the offset changes."""
    days = [datetime(year, 1, 1, tzinfo=UTC) + timedelta(n) for year in YEARS for n in range(366)]
    changes = [
        day
        for day, after in pairwise(days)
        if day.astimezone(zone).utcoffset() != after.astimezone(zone).utcoffset()
    ]
    assert changes
    return [
        day + timedelta(minutes=15 * quarter, seconds=second)
        for day in changes
        for quarter in range(-60, 160)
        for second in (-1, 0)
    ]


def resolved(local, zone):
    """As in PostgreSQL, a time in a gap or an overlap is the later of the two instants."""
    return max(local.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))


@pytest.mark.parametrize("tier", ["interpret", "jit", "prebuilt"])
@pytest.mark.parametrize("name", ZONES)
def test_both_directions(name, tier):
    zone = ZoneInfo(name)
    moments = instants(zone)
    local = [moment.astimezone(zone).replace(tzinfo=None) for moment in moments]
    naive = [moment.replace(tzinfo=None) for moment in moments]
    table = pa.table(
        {
            "instant": pa.array(moments, pa.timestamp("s", "UTC")),
            "zoned": pa.array(moments, pa.timestamp("ms", name)),
            "written": [moment.isoformat() for moment in moments],
            "local": local,
            "hours": [time.hour for time in local],
            "days": [time.day for time in local],
            "naive": naive,
            "resolved": [resolved(time, zone) for time in naive],
        }
    )
    for source in (
        f"instant AT TIME ZONE '{name}' = local",
        f"naive AT TIME ZONE '{name}' = resolved",
        "naive::timestamptz = resolved",
        "hour(zoned) = hours AND day(zoned) = days",
        "hour(written::timestamptz) = hours",
        "zoned::date = local::date",
    ):
        assert predjit.where(source, zone=name, tier=tier).count(table) == len(table), source
