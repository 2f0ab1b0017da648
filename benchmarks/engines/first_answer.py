"""The time from source to count, for a filter that no cache has seen, at several sizes."""

import functools
import itertools
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

import predjit
from benchmarks import report
from benchmarks.engines import data, tables
from benchmarks.engines.cases import NOW, Case
from benchmarks.engines.peers import Peer, Way

SIZES = (1000, 100_000, 1_000_000, 10_000_000)
TIERS = ("auto", "prebuilt", "jit")
FAR_BEHIND = 2.5  # a spelling this many times slower than the best is not tried on more rows
SECONDS_FOR_RUNS = 0.02  # a quick answer is timed again until this has passed


@dataclass(frozen=True)
class Answer:
    case: Case
    rows: int
    tiers: dict[str, float]  # seconds
    peers: dict[str, float]

    @property
    def lead(self) -> float:
        return min(self.peers.values()) / self.tiers["auto"]

    @property
    def regret(self) -> float:
        """The default tier's time over that of the better of the other two."""
        return self.tiers["auto"] / min(self.tiers["prebuilt"], self.tiers["jit"])


def best_seconds(count: Callable[[], int], expected: int, who: str, least_runs: int = 2) -> float:
    times: list[float] = []
    while len(times) < least_runs or (sum(times) < SECONDS_FOR_RUNS and len(times) < 30):
        start = time.perf_counter()
        matches = count()
        times.append(time.perf_counter() - start)
        if matches != expected:
            sys.exit(f"the counts differ: predjit has {expected}, but {matches} from {who[:500]}")
    return min(times)


def measure(
    build: Path, peers: Sequence[Peer], cases: Sequence[Case], sizes: Sequence[int]
) -> Iterator[Answer]:
    paddings = itertools.count(1)

    def own(case: Case, tier: Any, table: Any) -> int:
        # White space means nothing, but it misses the cache.
        padding = format(next(paddings), "b").replace("0", " ").replace("1", "\t")
        return predjit.compile(case.expression + padding, case.dialect, tier=tier).count(
            table, now=NOW
        )

    def theirs(ways: list[Way], matches: int, leader: float) -> list[tuple[float, Way]]:
        def timed(way: Way, runs: int) -> float:
            return best_seconds(functools.partial(way[1], "first_rows"), matches, way[0], runs)

        once = sorted(((timed(way, 1), way) for way in ways), key=lambda pair: pair[0])
        took, way = once[0]
        return [(min(took, timed(way, 1)) if took < FAR_BEHIND * leader else took, way), *once[1:]]

    for source, group in itertools.groupby(
        sorted(cases, key=lambda c: c.source), lambda c: c.source
    ):
        whole = data.load(build, source, max(sizes), "plain")
        ways = {case: {peer.name: list(peer.ways(case.peers)) for peer in peers} for case in group}
        for rows in sizes:
            table = whole.slice(0, rows)
            for peer in peers:
                peer.load("first_rows", table)
            for case, by_peer in ways.items():
                matches = own(case, "prebuilt", table)
                tiers = {
                    tier: best_seconds(functools.partial(own, case, tier, table), matches, tier, 3)
                    for tier in TIERS
                }
                best: dict[str, float] = {}
                for name, spellings in by_peer.items():
                    timed = theirs(spellings, matches, min(best.values(), default=1e9))
                    best[name] = timed[0][0]
                    if rows > SIZES[0]:
                        by_peer[name] = [
                            way for took, way in timed[:2] if took <= 1.3 * timed[0][0]
                        ]
                yield Answer(case, rows, tiers, best)


def _by_size(answers: Sequence[Answer]) -> dict[int, list[Answer]]:
    return {
        rows: [a for a in answers if a.rows == rows] for rows in sorted({a.rows for a in answers})
    }


def block(answers: Sequence[Answer]) -> str:
    def row(rows: int, members: list[Answer]) -> list[object]:
        least = min(members, key=lambda answer: answer.lead)
        worst = max(members, key=lambda answer: answer.regret)
        return [
            f"{rows:,}",
            tables.times(statistics.geometric_mean(answer.lead for answer in members)),
            f"{tables.times(least.lead)} ({least.case.name})",
            f"{sum(answer.lead < 1 for answer in members)} of {len(members)}",
            f"{statistics.geometric_mean(answer.regret for answer in members):.2f}",
            f"{worst.regret:.2f} ({worst.case.name})",
        ]

    header = ["rows", "lead", "least lead", "losses", "`auto` over the better tier", "at worst"]
    return report.table(header, itertools.starmap(row, _by_size(answers).items()))


def draw_chart(answers: Sequence[Answer], path: Path) -> None:
    sizes = _by_size(answers)
    figure, axes = plt.subplots(figsize=(7.5, 4.5), layout="constrained")

    def draw(label: str, seconds: Callable[[Answer], float], **style: Any) -> None:
        means = [
            statistics.geometric_mean(map(seconds, members)) * 1e3 for members in sizes.values()
        ]
        axes.loglog(list(sizes), means, marker="o", markersize=4, label=label, **style)

    ours = tables.COLOURS["predjit"]
    draw("predjit", lambda answer: answer.tiers["auto"], color=ours, linewidth=2.5)
    draw("predjit, always compiling", lambda answer: answer.tiers["jit"], color=ours, linestyle=":")
    for name in answers[0].peers:
        draw(
            name,
            functools.partial(lambda peer, answer: answer.peers[peer], name),
            color=tables.COLOURS[name],
        )
    axes.set_xlabel("rows")
    axes.set_ylabel("milliseconds from source to count")
    axes.set_title(
        f"The first answer: geometric mean of {len(answers) // len(sizes)} filters, one thread"
    )
    axes.set_xticks(list(sizes), [f"{rows:,}" for rows in sizes])
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.minorticks_off()
    axes.grid(color="#eceef0")
    axes.spines[:].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
