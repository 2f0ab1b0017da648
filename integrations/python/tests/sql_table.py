"""A small random table with a column of every type, full of nulls and edge values."""

import math
from datetime import date, datetime, timedelta
from decimal import Decimal

import pyarrow as pa

ROWS = 80
ZONES = ["UTC", "Europe/Berlin", "America/New_York", "Australia/Lord_Howe"]
TEXTS = [
    *["", " ", "a", "A", "ab", "abc", "aaa", "Abc Def", "  pad  ", "a,b,,c", "50%", "a_b", "it's"],
    *["münchen", "MÜNCHEN", "οδος", "😀x", "line\nbreak", "a.c", "x" * 40 + "abc", "back\\slash"],
]
NUMERALS = ["0", "12", "-7", " 3 ", "2.5", "-0.125", "1e2", "300", "99999999999", "abc", "", "true"]
STAMPS = ["2021-03-28", "2020-02-29 23:59:59", "1999-12-31T00:00:01.25", "2021-02-30", "soon"]
MOMENTS = [
    datetime(*parts)
    for parts in [
        (1970, 1, 1),
        (1969, 12, 31, 23, 59, 59, 999000),
        (2000, 2, 29, 12),
        (2020, 1, 31, 0, 0, 0, 1000),
        (2020, 12, 31, 23, 30),
        (2021, 1, 3, 5),
        (2021, 3, 14, 2, 30),
        (2021, 3, 28, 0, 30),
        (2021, 3, 28, 2, 30),
        (2021, 10, 31, 0, 30),
        (2021, 10, 31, 1, 30),
        (2021, 10, 31, 2, 30),
        (2021, 11, 7, 1, 30),
        (2041, 7, 1, 10, 0, 0, 500000),
    ]
]
REALS = [0.0, -0.0, 0.1, 0.5, 1.0, -1.5, 2.5, 3.0, 1e10, 2.0**53, math.inf, -math.inf, math.nan]


def integers(bits, signed=True):
    least, most = (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if signed else (0, 2**bits - 1)
    return [least, most, most - 1, *(n for n in [*range(-3, 8)] * 2 + [100, 127] if n >= least)]


def decimals(digits, scale):
    units = [0, 1, 5, 10, 15, -25, 50, 100, 250, -150, 1234, 10**scale, 10**digits - 1]
    return [Decimal(f"{n}e-{scale}") for n in units]


def make_table(rng, zone):
    days = [moment.date() for moment in MOMENTS]
    times = [moment.time() for moment in MOMENTS]
    spans = [
        (0, 0, 0),
        (1, 0, 0),
        (0, 30, 0),
        (14, 3, 10**12),
        (0, -1, 10**9),
        (0, 0, 5400 * 10**9),
    ]
    columns = {
        "flag": (pa.bool_(), [True, False]),
        **{f"i{bits}": (getattr(pa, f"int{bits}")(), integers(bits)) for bits in (8, 16, 32, 64)},
        **{f"u{n}": (getattr(pa, f"uint{n}")(), integers(n, False)) for n in (8, 16, 32, 64)},
        "small": (pa.int32(), range(-4, 9)),
        "money": (pa.decimal128(12, 2), decimals(12, 2)),
        "rate": (pa.decimal64(6, 4), decimals(6, 4)),
        "wide": (pa.decimal128(25, 3), decimals(25, 3)),
        "f32": (pa.float32(), REALS),
        "f64": (pa.float64(), [*REALS, 1e308, 5e-324, 2.0**63]),
        "s": (pa.string(), TEXTS),
        "view": (pa.string_view(), TEXTS),
        "label": (pa.dictionary(pa.int8(), pa.string()), TEXTS[:8]),
        "numeral": (pa.large_string(), NUMERALS),
        "stamp": (pa.string(), STAMPS),
        "bytes": (pa.binary(), [b"", b"a", b"ab", b"\x00\xff", b"\\'"]),
        "day": (pa.date32(), [*days, date(1, 1, 2), date(9999, 12, 30)]),
        "day64": (pa.date64(), days),
        "clock": (pa.time64("us"), times),
        "clock32": (pa.time32("ms"), times),
        "ts_s": (pa.timestamp("s"), [moment.replace(microsecond=0) for moment in MOMENTS]),
        "ts_ms": (pa.timestamp("ms"), MOMENTS),
        "ts": (pa.timestamp("us"), [*MOMENTS, datetime(2020, 1, 31, 0, 0, 0, 1)]),
        "ts_ns": (pa.timestamp("ns"), MOMENTS),
        "zoned": (pa.timestamp("us", zone), MOMENTS),
        "span": (pa.month_day_nano_interval(), spans),
        "wait": (pa.duration("ms"), [timedelta(seconds=n) for n in (0, 1.5, -90, 86400, 10**6)]),
        "numbers": (pa.list_(pa.int32()), [[], [1], [1, 2, 3], [None, 2], [5, 5, -1, 0]]),
        "words": (pa.list_view(pa.string()), [[], ["a"], ["ab", None, "a"], ["", "abc"]]),
        "person": (
            pa.struct({"age": pa.int32(), "Name": pa.string()}),
            [{"age": n, "Name": text} for n, text in zip([None, *range(7)], TEXTS, strict=False)],
        ),
    }
    arrays = {}
    for name, (kind, values) in columns.items():
        nulls = rng.choice([0, 0.1, 0.3])
        drawn = [None if rng.random() < nulls else rng.choice(values) for _ in range(ROWS)]
        arrays[name] = pa.array(drawn, kind)
    runs = pa.array([rng.choice([None, 1, 2, 5]) for _ in range(ROWS // 8)], pa.int32())
    arrays["runs"] = pa.RunEndEncodedArray.from_arrays(range(8, ROWS + 1, 8), runs)
    return pa.table(arrays)
