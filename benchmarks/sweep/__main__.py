"""Times random conditions in predjit and in DuckDB, on one thread, and prints the worst."""

import argparse
import functools
import random
import statistics
import sys
from typing import Any, NamedTuple

import duckdb

import predjit
from benchmarks import report
from benchmarks.engines.measure import seconds
from benchmarks.engines.peers import DuckDB
from benchmarks.engines.spellings import Spellings
from benchmarks.sweep.conditions import draw
from benchmarks.sweep.table import make_table

RUNS = 3
LONGEST_SHOWN = 110


class Timing(NamedTuple):
    lead: float
    own: float
    peer: float
    condition: str


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--conditions", type=int, default=400)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--worst", type=int, default=8, help="how many to print")
    parser.add_argument("--dry-run", action="store_true", help="leave docs/measurements.md alone")
    return parser.parse_args()


def measure(condition: str, table: Any, engine: DuckDB) -> Timing:
    count = functools.partial(predjit.where(condition, tier="jit").count, table)
    matches = count()
    _, peer_count = next(engine.ways(Spellings([condition], [], [])))
    peer = seconds(functools.partial(peer_count, "all_rows"), matches, condition, RUNS)
    own = seconds(count, matches, condition, RUNS)
    return Timing(peer / own, own * 1e9 / len(table), peer * 1e9 / len(table), condition)


def block(timings: list[Timing], arguments: argparse.Namespace, version: str) -> str:
    leads = [timing.lead for timing in timings]
    rows = (
        [f"`{text[:LONGEST_SHOWN]}{'…' * (len(text) > LONGEST_SHOWN)}`", peer, own, lead]
        for lead, own, peer, text in sorted(timings)[: arguments.worst]
    )
    return (
        f"With the seed {arguments.seed}, on {len(leads)} conditions and {arguments.rows:,} rows,"
        f" the lead over DuckDB {version} is {report.figure(statistics.geometric_mean(leads))}"
        f" times as a geometric mean. predjit is slower on {sum(lead < 1 for lead in leads)}."
        f" These are the least leads:\n\n"
        + report.table(["condition", "DuckDB", "predjit", "lead"], rows)
    )


def main() -> None:
    arguments = parse_arguments()
    table = make_table(arguments.rows)
    peer = DuckDB()
    peer.load("all_rows", table)
    source = random.Random(arguments.seed)
    timings: list[Timing] = []
    while len(timings) < arguments.conditions:
        condition = draw(source)
        try:
            timings.append(timing := measure(condition, table, peer))
        except duckdb.Error as error:
            print(f"DuckDB fails on {condition[:200]}: {error}", file=sys.stderr)
            continue
        if timing.lead < 1:
            print(f"{timing.lead:.2f}x {timing.condition[:200]}", file=sys.stderr, flush=True)
    print(text := block(timings, arguments, peer.version))
    if not arguments.dry_run:
        report.write_block("sweep", text)


main()
