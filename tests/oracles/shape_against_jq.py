"""Filters the earthquakes of npm's vega-datasets with shape and with jq, and compares the rows.

Usage: shape_against_jq.py PREDJIT FOLDER, where FOLDER receives the package.
"""

import json
import subprocess
import sys
from pathlib import Path

PACKAGE = "vega-datasets@2.8.1"

# jq orders values of different types, so its conditions have to ask for numbers.
CASES = [
    ("{'properties': {'mag': >=4.5f}}", ".properties.mag | numbers >= 4.5"),
    ("{'properties': {'mag': 2}}", ".properties.mag == 2"),
    ("{'properties': {'felt': <3 | empty}}", ".properties.felt | . == null or . < 3"),
    ("{'properties': {'felt': !1..10}}", ".properties.felt | . == null or . < 1 or . > 10"),
    ("{'properties': {'alert': existent}}", ".properties.alert != null"),
    (
        "{'properties': {'net': 'ak' | 'ci', 'status': !'automatic'}}",
        '.properties | (.net == "ak" or .net == "ci") and .status != "automatic"',
    ),
    (
        r"{'properties': {'place': r'\d{1,2}km [NS]\w* of .*, (CA|Alaska)'}}",
        r'.properties.place | test("^\\d{1,2}km [NS]\\w* of .*, (CA|Alaska)$")',
    ),
    (
        "{'geometry': {'coordinates': [-125--114, *, >10]}}",
        ".geometry.coordinates | -125 <= .[0] and .[0] <= -114 and .[2] > 10",
    ),
    ("{'geometry': {'coordinates': matchAll: >0}}", ".geometry.coordinates | all(. > 0)"),
    (
        "{'geometry': {'coordinates': matchAny: >100 & <150}} | {'properties': {'tsunami': 1}}",
        "(.geometry.coordinates | any(. > 100 and . < 150)) or .properties.tsunami == 1",
    ),
]


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def ids_in(lines: str) -> list[str]:
    return [json.loads(line)["id"] for line in lines.splitlines()]


def earthquakes_as_lines(folder: Path) -> Path:
    source = folder / "node_modules/vega-datasets/data/earthquakes.json"
    if not source.exists():
        output_of("npm", "install", "--prefix", str(folder), "--ignore-scripts", PACKAGE)
    lines = folder / "earthquakes.jsonl"
    lines.write_text(output_of("jq", "-c", ".features[]", str(source)))
    return lines


def main() -> int:
    predjit, folder = sys.argv[1:]
    lines = earthquakes_as_lines(Path(folder))
    total = len(ids_in(lines.read_text()))
    failures = 0
    for matcher, condition in CASES:
        expected = ids_in(output_of("jq", "-c", f"select({condition})", str(lines)))
        for tier in ("interpret", "jit"):
            found = ids_in(
                output_of(predjit, "filter", "-d", "shape", "--tier", tier, matcher, str(lines))
            )
            passed = found == expected and 0 < len(found) < total
            failures += not passed
            verdict = "ok" if passed else f"FAILED, jq has {len(expected)}"
            print(f"{verdict}: {len(found)} of {total} rows, {tier}: {matcher}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
