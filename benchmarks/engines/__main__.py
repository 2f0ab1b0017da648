"""Counts the matches of each query in predjit, DuckDB, Polars and ClickHouse, on one thread.

A run of all the cases rewrites their tables and the chart of the manual.
"""

import argparse
import re
import sys
from pathlib import Path

from benchmarks import report
from benchmarks.engines import first_answer, tables
from benchmarks.engines.cases import Case, all_cases
from benchmarks.engines.formats import format_cases
from benchmarks.engines.measure import Bench, Result
from benchmarks.engines.ordinary import ordinary_cases


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/compare", description=__doc__)
    parser.add_argument("--build", type=Path, help="use this build, and install nothing")
    parser.add_argument("--rows", type=int, default=4_000_000)
    parser.add_argument("--group", action="append", choices=tables.GROUPS, help="may be repeated")
    parser.add_argument("--query", default="", help="a regular expression for the names to run")
    parser.add_argument(
        "--first-answer", action="store_true", help="time from source to count instead"
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=first_answer.SIZES, help="for that")
    parser.add_argument("--spellings", action="store_true", help="show each peer's fastest")
    parser.add_argument("--dry-run", action="store_true", help="leave the documentation as it is")
    return parser.parse_args()


def show_progress(result: Result, with_spellings: bool) -> None:
    peers = "".join(f"  {name} {rate.nanoseconds:6.1f}" for name, rate in result.peers.items())
    own = f" (prebuilt {result.prebuilt:6.2f}; {result.compile_seconds * 1e3:4.1f} ms to compile)"
    lines = [f"{result.case.name:30}{result.lead:6.2f}x  predjit {result.predjit:6.2f}{own}{peers}"]
    if with_spellings:
        lines += [f"    {name}: {rate.spelling[:200]}" for name, rate in result.peers.items()]
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def time_first_answers(arguments: argparse.Namespace, bench: Bench, cases: list[Case]) -> None:
    answers = []
    for answer in first_answer.measure(arguments.build, bench.peers, cases, arguments.sizes):
        answers.append(answer)
        times = "".join(
            f"  {name} {took * 1e3:.3f}" for name, took in (answer.tiers | answer.peers).items()
        )
        print(
            f"{answer.case.name:14}{answer.rows:9}{answer.lead:7.2f}x{times}",
            file=sys.stderr,
            flush=True,
        )
    print(block := first_answer.block(answers))
    if not (arguments.dry_run or arguments.query or arguments.group):
        report.write_block("first-answer", block)
        first_answer.draw_chart(answers, report.DOCS / "first-answer.png")


def main() -> None:
    arguments = parse_arguments()
    known = [*ordinary_cases(), *all_cases(), *format_cases()]
    cases = [
        case
        for case in known
        if case.group in (arguments.group or tables.GROUPS)
        and re.search(arguments.query, case.name)
    ]
    if not cases:
        sys.exit("no query has such a name in the chosen groups")
    bench = Bench(arguments.build, arguments.rows)
    if arguments.first_answer:
        chosen = [case for case in cases if case.group in ("ordinary", "text")]
        return time_first_answers(arguments, bench, chosen)
    results = {}
    for result in bench.run(cases):
        show_progress(result, arguments.spellings)
        results[result.case] = result
    groups: dict[str, list[Result]] = {}
    for case in cases:
        groups.setdefault(case.group, []).append(results[case])

    blocks = {group: tables.group_block(members) for group, members in groups.items()}
    blocks["summary"] = tables.summary_block(groups, bench.peers)
    print(*blocks.values(), sep="\n\n")
    if len(cases) == len(known) and not arguments.dry_run:
        for name, block in blocks.items():
            report.write_block(f"compare-{name}", block)
        charted = [result for group in tables.CHARTED for result in groups[group]]
        tables.draw_chart(charted, report.DOCS / "performance.png")


main()
