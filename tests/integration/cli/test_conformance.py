"""Every conformance case, through `predjit eval` in both tiers."""

import json
import math
import unittest
from collections import defaultdict

from program import ROOT, predjit

STATUS = {"error": 2, "row-error": 3}


def agree(actual, expected):
    if isinstance(expected, dict) and isinstance(actual, dict):
        keys = expected.keys()
        return actual.keys() == keys and all(agree(actual[key], expected[key]) for key in keys)
    if isinstance(expected, list) and isinstance(actual, list):
        return len(actual) == len(expected) and all(map(agree, actual, expected))
    if isinstance(actual, bool) != isinstance(expected, bool):
        return False
    if isinstance(expected, float) and isinstance(actual, (int, float)):
        return math.isclose(actual, expected, rel_tol=1e-12)
    return actual == expected


def runs(dialect):
    """The cases of one command line together; one that fails has a run of its own."""
    found = defaultdict(list)
    with (ROOT / "tests/conformance" / f"{dialect}.jsonl").open(encoding="utf-8") as lines:
        for number, case in enumerate(map(json.loads, lines)):
            now = ["--now", case["now"]] if "now" in case else []
            arguments = (*now, *case.get("flags", []), "--", case["expr"])
            found[arguments, number if case.get("expect") in STATUS else None].append(case)
    return [(arguments, cases) for (arguments, _), cases in found.items()]


class Conformance(unittest.TestCase):
    def check(self, dialect, tier, arguments, cases):
        rows = "".join(json.dumps(case["input"]) + "\n" for case in cases).encode()
        options = ["-d", dialect, "--format", "jsonl", "--tier", tier]
        done = predjit("eval", *options, *arguments, data=rows)
        self.assertEqual(done.returncode, STATUS.get(cases[0].get("expect"), 0), done.stderr)
        if done.returncode != 0:
            self.assertTrue(done.stderr)
            return
        for case, line in zip(cases, done.stdout.splitlines(), strict=True):
            expected = case.get("value", None if dialect == "capture" else case.get("expect"))
            self.assertTrue(agree(json.loads(line), expected), f"{case} gave {line}")

    def test_every_dialect(self):
        for dialect in ("text", "sql", "compare", "expr", "shape", "capture"):
            groups = runs(dialect)
            self.assertTrue(groups)
            for tier in ("interpret", "jit"):
                for arguments, cases in groups:
                    with self.subTest(dialect=dialect, tier=tier, arguments=arguments):
                        self.check(dialect, tier, arguments, cases)


if __name__ == "__main__":
    unittest.main()
