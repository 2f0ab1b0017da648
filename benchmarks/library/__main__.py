"""Runs the Google Benchmark suite, and turns its JSON into the tables of docs/measurements.md."""

import argparse
import json
import re
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks import report

# The counters of each benchmark, by its group and the rest of its name.
Figures = dict[str, dict[str, Any]]

SECONDS_FOR_EACH = 0.08
FIRST_CALLS = 3


def run(program: Path, pattern: str) -> Figures:
    options = [f"--benchmark_filter={pattern}", f"--benchmark_min_time={SECONDS_FOR_EACH}"]
    done = subprocess.run(
        [program, *options, "--benchmark_format=json"], capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{program} ended with status {done.returncode}:\n{done.stderr}")
    figures: Figures = {}
    for result in json.loads(done.stdout)["benchmarks"]:
        if result.get("error_occurred"):
            sys.exit(f"{result['name']}: {result['error_message']}")
        group, _, name = re.sub(r"/(iterations:\d+|\w+_time)", "", result["name"]).partition("/")
        figures.setdefault(group, {})[name] = result
    return figures


def measure(program: Path) -> Figures:
    figures = run(program, "-^first_call/")
    # Each first call has a process to itself.
    figures["first_call"] = {
        name: statistics.median(
            run(program, f"^first_call/{name}/")["first_call"][name]["real_time"]
            for _ in range(FIRST_CALLS)
        )
        for name in figures["cache_hit"]
    }
    return figures


def rate(figures: Figures, group: str, name: str) -> float | None:
    found = figures[group].get(name)
    return None if found is None else float(found["ns_per_row"])


def queries_block(figures: Figures) -> str:
    def row(name: str) -> list[object]:
        query = figures["query"][name]
        return [
            name,
            query["ns_per_row"],
            query["read_ns"],
            query["ns_per_row"] / query["read_ns"],
            int(query["allocations"]),
            rate(figures, "row", name),
            figures["compile"][name]["median_ms"],
            figures["cache_hit"][name]["cpu_time"] / 1e3,
            figures["first_call"][name],
        ]

    header = ["query", "ns a row", "plain read", "times the read", "allocations a call"]
    header += ["one-row entry, ns", "compile, ms", "cache hit, µs", "first call, ms"]
    table = report.table(header, map(row, figures["cache_hit"]))
    return f"{table}\n\nMeasured on {report.machine()}."


def layouts_block(figures: Figures) -> str:
    groups = {
        "batches": "batches of 2,048",
        "nulls": "20% nulls",
        "dictionary": "dictionary",
        "avx2": "AVX2 only",
        "baseline": "baseline CPU",
        "threads": "two threads",
        "tenfold": "ten times the rows",
    }

    def row(name: str) -> list[object]:
        views = figures["views"].get(name, {})
        rates = (rate(figures, group, name) for group in groups)
        plain = rate(figures, "query", name)
        return [name, plain, views.get("ns_per_row"), views.get("read_ns"), *rates]

    header = ["query", "plain", "string views", "their plain read", *groups.values()]
    allocated = max(int(result["allocated_bytes"]) for result in figures["tenfold"].values())
    table = report.table(header, map(row, figures["cache_hit"]))
    return f"{table}\n\nCounting ten times the rows allocates {allocated:,} bytes."


def chains_block(figures: Figures) -> str:
    rows = (
        [f"{int(name[6:]):,}", result["ns_per_row"], figures["compile"][name]["median_ms"]]
        for name, result in figures["query"].items()
        if name.startswith("chain_")
    )
    return report.table(["equalities", "ns a row", "compile, ms"], rows)


def matchers_block(figures: Figures) -> str:
    def row(result: Any) -> list[object]:
        peers, own = (result["re2_ns"], result["vectorscan_ns"]), result["predjit_ns"]
        share = f"{report.figure(result['match_percent'])}%"
        return [result["label"], share, *peers, own, f"**{report.figure(min(peers) / own)}×**"]

    header = ["search", "matches", "RE2", "Vectorscan", "predjit", "lead"]
    return report.table(header, map(row, figures["matchers"].values()))


def capture_block(figures: Figures) -> str:
    def row(use: str) -> list[object]:
        peer, own, interpreted = (
            1e9 / figures[group][name]["items_per_second"]
            for group, name in (
                ("capture_re2", use),
                ("capture_predjit", use),
                ("capture_predjit", f"{use}_interpreted"),
            )
        )
        return [use, peer, own, f"**{report.figure(peer / own)}×**", interpreted]

    header = ["ns a line", "RE2", "predjit", "lead", "predjit, interpreted"]
    return report.table(header, map(row, figures["capture_re2"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build")
    parser.add_argument("--dry-run", action="store_true", help="leave the documentation as it is")
    arguments = parser.parse_args()
    program = arguments.build / "bin" / "predjit_benchmarks"
    if not program.exists():
        sys.exit(f"{program} is missing: build with -DPREDJIT_BUILD_BENCHMARKS=ON")
    figures = measure(program)
    for make in (queries_block, layouts_block, chains_block, matchers_block, capture_block):
        block = make(figures)
        print(block, end="\n\n")
        if not arguments.dry_run:
            report.write_block("suite-" + make.__name__.removesuffix("_block"), block)


if __name__ == "__main__":
    main()
