"""Integer arithmetic at the extremes gives Python's result, or a row error where that overflows.

usage: integers_test.py PREDJIT
"""

import itertools
import json
import operator
import random
import subprocess
import sys
import unittest

PREDJIT = sys.argv.pop(1)


def truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


OPERATIONS = {
    "{a} + {b}": operator.add,
    "{a} - {b}": operator.sub,
    "{a} * {b}": operator.mul,
    "{a} % {b}": lambda a, b: a - truncated(a, b) * b,
    "math::div({a}, {b})": truncated,
    "-{a}": lambda a, _: -a,
}


def extremes(bits):
    """The ends of the range, the neighbours of its square root, and some values in between."""
    top = 2 ** (bits - 1)
    root = int(top**0.5)
    sizes = [0, 1, 2, 3, root, root + 1, top // 2, top - 2, top - 1]
    sizes += random.Random(bits).sample(range(top - 1), 4)
    return sorted({-top, *sizes, *(-size for size in sizes)})


def expected(operation, a, b, bits):
    try:
        result = operation(a, b)
    except ZeroDivisionError:
        return None
    return result if -(2 ** (bits - 1)) <= result < 2 ** (bits - 1) else None


class Integers(unittest.TestCase):
    def check(self, bits, operand):
        pairs = list(itertools.product(extremes(bits), repeat=2))
        rows = "".join(json.dumps({"a": a, "b": b}) + "\n" for a, b in pairs)
        for (form, operation), tier in itertools.product(OPERATIONS.items(), ("interpret", "jit")):
            source = form.format(a=operand.format("a"), b=operand.format("b"))
            with self.subTest(source=source, tier=tier):
                flags = ["--format", "jsonl", "--on-error", "skip", "--tier", tier]
                command = [PREDJIT, "eval", "-d", "expr", *flags, "--", source]
                done = subprocess.run(
                    command, input=rows, text=True, capture_output=True, check=False
                )
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertEqual(
                    dict(zip(pairs, map(json.loads, done.stdout.splitlines()), strict=True)),
                    {(a, b): expected(operation, a, b, bits) for a, b in pairs},
                )

    def test_int(self):
        self.check(32, "convert::to-int({})")

    def test_long(self):
        self.check(64, "convert::to-long({})")

    def test_typed_row_by_row(self):
        self.check(64, "{}")


if __name__ == "__main__":
    unittest.main()
