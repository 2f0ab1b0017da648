"""Times one case in every engine, and fails if two counts differ."""

import functools
import itertools
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa

import predjit
from benchmarks.engines import data
from benchmarks.engines.cases import NOW, Case
from benchmarks.engines.peers import ClickHouse, DuckDB, Peer, Polars, Way

BATCH_ROWS = 2048
SAMPLE_ROWS = 131_072
FINALISTS = 3  # of a peer's spellings, the most that run on the whole table
FAR_BEHIND = 1.5  # a spelling or peer this many times slower than the best is not run again
PEER_RUNS = 4
PREDJIT_RUNS = 4  # before the peers, and again after them, since a machine's speed drifts


@dataclass(frozen=True)
class Rate:
    nanoseconds: float  # for each row
    spelling: str


@dataclass(frozen=True)
class Result:
    case: Case
    rows: int
    matches: int
    compile_seconds: float
    predjit: float
    prebuilt: float
    avx2: float
    plain_read: float
    orders: list[float]
    peers: dict[str, Rate]

    @property
    def fastest_peer(self) -> str:
        return min(self.peers, key=lambda name: self.peers[name].nanoseconds)

    @property
    def lead(self) -> float:
        return self.peers[self.fastest_peer].nanoseconds / self.predjit


def seconds(count: Callable[[], int], expected: int, who: str, runs: int = 1) -> float:
    """The best run. Processor time leaves out other programs; elapsed time, idle threads."""
    times = []
    for _ in range(runs):
        elapsed, processor = time.perf_counter(), time.process_time()
        matches = count()
        times += [time.process_time() - processor, time.perf_counter() - elapsed]
        if matches != expected:
            sys.exit(f"the counts differ: predjit has {expected}, but {matches} from {who[:500]}")
    return min(times)


def read_seconds(table: Any) -> float:
    """The time that it takes to load every buffer of the table, and to do nothing else."""
    buffers = {
        buffer.address: np.frombuffer(buffer, np.uint64, buffer.size // 8)
        for column in table.columns
        for chunk in column.chunks
        for buffer in chunk.buffers()
        if buffer is not None
    }

    def read() -> int:
        return sum(int(np.bitwise_or.reduce(words)) for words in buffers.values())

    return seconds(read, read(), "a plain read", PREDJIT_RUNS)


class Bench:
    def __init__(self, build: Path, rows: int) -> None:
        self.peers: list[Peer] = [DuckDB(), Polars(), ClickHouse()]
        self._rows = rows
        self._load = functools.lru_cache(maxsize=2)(functools.partial(data.load, build))
        self._loaded: dict[tuple[str, str], object] = {}
        self._rates: dict[object, dict[str, Rate]] = {}
        self._paddings = itertools.count(1)

    def run(self, cases: Sequence[Case]) -> Iterator[Result]:
        """In an order that loads each table once."""
        for case in sorted(
            cases, key=lambda case: (case.source, self._peer_layout(case) != "plain")
        ):
            yield self._measure(case)

    @staticmethod
    def _peer_layout(case: Case) -> str:
        return case.layout if case.layout in ("nulls", "dictionary") else "plain"

    def _compile(
        self, case: Case, expression: str, cpu: Literal["host", "avx2"] = "host"
    ) -> predjit.Predicate:
        # Trailing spaces mean nothing, but they miss the cache.
        padded = expression + " " * next(self._paddings)
        return predjit.compile(padded, case.dialect, tier="jit", cpu=cpu, json=case.json)

    def _measure(self, case: Case) -> Result:
        rows = self._rows // case.source.divisor
        table = self._load(case.source, rows, "plain" if case.layout == "batches" else case.layout)
        if case.layout == "batches":
            table = pa.Table.from_batches(table.to_batches(BATCH_ROWS))
        first_row = table.slice(0, 1)
        compile_times = []
        for _ in range(3):
            start = time.thread_time()
            predicate = self._compile(case, case.expression)
            predicate.count(first_row, now=NOW)
            compile_times.append(time.thread_time() - start)
        matches = predicate.count(table, now=NOW)

        def rate(compiled: predjit.Predicate) -> float:
            count = functools.partial(compiled.count, table, now=NOW)
            return seconds(count, matches, repr(compiled), PREDJIT_RUNS) * 1e9 / rows

        prebuilt = predjit.compile(case.expression, case.dialect, tier="prebuilt", json=case.json)
        variants = [predicate, prebuilt, self._compile(case, case.expression, "avx2")]
        variants += [self._compile(case, order) for order in case.reorderings]
        before = list(map(rate, variants))
        counts = predicate.count(table.slice(0, SAMPLE_ROWS), now=NOW), matches
        peers = self._peer_rates(case, rows, self._peer_layout(case), counts)
        if case.layout == "dictionary":
            plain = self._peer_rates(case, rows, "plain", counts)
            peers = {
                name: min(found, plain[name], key=lambda rate: rate.nanoseconds)
                for name, found in peers.items()
            }
        # In the other order, since whichever follows the peers finds the caches cold.
        after = [rate(variant) for variant in reversed(variants)]
        own, unfused, avx2, *orders = map(min, before, reversed(after))
        read = read_seconds(table) * 1e9 / rows
        compile_seconds = sorted(compile_times)[1]
        return Result(case, rows, matches, compile_seconds, own, unfused, avx2, read, orders, peers)

    def _hold(self, peer: Peer, name: str, key: tuple[Any, ...]) -> None:
        if self._loaded.get((peer.name, name)) != key:
            table = self._load(*key)
            peer.load(name, table.slice(0, SAMPLE_ROWS) if name == "sample_rows" else table)
            self._loaded[peer.name, name] = key

    def _finalists(self, peer: Peer, case: Case, matches: int) -> list[Way]:
        def tried(way: Way) -> float:
            who = f"{peer.name}'s {way[0]}"
            return seconds(functools.partial(way[1], "sample_rows"), matches, who)

        # The first run of a spelling may load code or build tables, so the better half run again.
        timed = sorted(((tried(way), way) for way in peer.ways(case.peers)), key=lambda t: t[0])
        again = [(min(first, tried(way)), way) for first, way in timed[: len(timed) // 2 + 1]]
        again.sort(key=lambda pair: pair[0])
        return [way for took, way in again[:FINALISTS] if took <= FAR_BEHIND * again[0][0]]

    def _peer_rates(
        self, case: Case, rows: int, layout: str, counts: tuple[int, int]
    ) -> dict[str, Rate]:
        key = (case.source, rows, layout)
        if (key, case.peers) in self._rates:
            return self._rates[key, case.peers]

        def whole(peer: Peer, way: Way, runs: int) -> float:
            who = f"{peer.name}'s {way[0]}"
            return seconds(functools.partial(way[1], "all_rows"), counts[1], who, runs)

        best = []
        for peer in self.peers:
            self._hold(peer, "sample_rows", key)
            self._hold(peer, "all_rows", key)
            timed = [(whole(peer, way, 1), way) for way in self._finalists(peer, case, counts[0])]
            best.append((*min(timed, key=lambda pair: pair[0]), peer))
        leader = min(took for took, _, _ in best)
        rates = self._rates[key, case.peers] = {}
        for took, way, peer in best:
            if took <= FAR_BEHIND * leader:
                took = min(took, whole(peer, way, PEER_RUNS - 1))
            rates[peer.name] = Rate(took * 1e9 / rows, way[0])
        return rates
