"""Columns of each type: with few and with many distinct values, with nulls, and beyond ASCII."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

WORDS = (
    *("alpha", "Beta", "gamma", "DELTA", "order", "Invoice", "paid", "open", "shop", "cart"),
    *("item", "user", "north", "South", "data", "test", "mail", "index", "a1", "x"),
)
FOREIGN_WORDS = ("München", "São", "Москва", "Ελλάδα", "東京", "crème", "Ørsted", "señor", "Łódź")


def make_table(rows: int) -> Any:
    random = np.random.default_rng(1)

    def drawn(values: Any) -> Any:
        return pa.array(values).take(random.integers(0, len(values), rows))

    def holed(column: Any) -> Any:
        return pc.if_else(random.random(rows) < 0.15, None, column)

    def integers(least: int, end: int, kind: str = "int64") -> Any:
        return pa.array(random.integers(least, end, rows)).cast(kind)

    def digits(end: int) -> Any:
        return integers(0, end).cast(pa.string())

    def joined(separator: str, *parts: Any) -> Any:
        return pc.binary_join_element_wise(*parts, separator)

    def money(precision: int, most: int) -> Any:
        cents = integers(-most // 10, most).cast(pa.decimal128(20, 0))
        return cents.view(pa.decimal128(20, 2)).cast(pa.decimal128(precision, 2))

    def times(unit: str, per_second: int, zone: str | None = None) -> Any:
        first, last = 1_420_000_000 * per_second, 1_740_000_000 * per_second
        return integers(first, last).cast(pa.timestamp(unit, zone))

    def lists(items: Any) -> Any:
        offsets = np.concatenate([[0], random.integers(0, 5, rows).cumsum()])
        chosen = pa.array(items).take(random.integers(0, len(items), offsets[-1]))
        return pa.ListArray.from_arrays(offsets.astype("int32"), chosen)

    mixed = WORDS + FOREIGN_WORDS
    return pa.table(
        {
            "small": integers(0, 12, "int16"),
            "qty": integers(-50, 1000, "int32"),
            "id": integers(0, 10**9),
            "score": holed(integers(0, 100)),
            "price": money(12, 100_000),
            "total": holed(money(18, 10**8)),
            "ratio": pa.array(random.normal(20, 30, rows)),
            "weight": holed(pa.array(random.random(rows) * 100)),
            "level": pa.array((random.random(rows) * 100).astype("float32")),
            "flag": holed(pa.array(random.random(rows) < 0.5)),
            "status": drawn(WORDS[:8]),
            "place": holed(drawn(mixed)),
            "code": joined("-", drawn(WORDS), digits(100_000)),
            "path": joined("/", "", drawn(WORDS), drawn(WORDS), digits(1000), drawn(WORDS)),
            "note": holed(joined(" ", *(drawn(WORDS) for _ in range(9)), digits(10**6), "")),
            "title": joined(" ", *(drawn(mixed) for _ in range(4))),
            "amount": holed(money(12, 100_000).cast(pa.string())),
            "count": digits(100_000),
            "written": pc.strftime(times("s", 1), "%Y-%m-%d %H:%M:%S"),
            "american": pc.strftime(times("s", 1), "%m/%d/%Y"),
            "born": integers(16_400, 20_100, "int32").cast(pa.date32()),
            "due": holed(integers(16_400, 20_100, "int32").cast(pa.date32())),
            "seen": times("us", 10**6),
            "sent": holed(times("us", 10**6, "UTC")),
            "logged": times("ms", 10**3),
            "clock": integers(0, 86_400 * 10**6).cast(pa.time64("us")),
            "tags": lists(WORDS),
            "sizes": lists(range(20)),
        }
    )
