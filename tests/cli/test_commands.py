"""Flags, messages, exit statuses and output files."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from program import PROGRAM, predjit

EVENTS = "examples/events.csv"


class Commands(unittest.TestCase):
    def assert_fails(self, status, message, *arguments, data=b""):
        done = predjit(*arguments, data=data)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertIn(message, done.stderr.decode())

    def count(self, *arguments, data=b""):
        done = predjit("filter", "--count", *arguments, data=data)
        self.assertEqual(done.returncode, 0, done.stderr)
        return int(done.stdout)

    def test_a_bad_expression_is_located(self):
        report = "line 1, column 10: 'x' is not a number\n  oak ; %d x\n           ^"
        self.assert_fails(2, report, "filter", "oak ; %d x")

    def test_usage_and_missing_files(self):
        self.assert_fails(2, "unknown option '--nope'", "filter", "--nope", "a")
        self.assert_fails(2, "did you mean 'city'", "filter", "-c", "ctiy", "a", EVENTS)
        self.assert_fails(2, "needs a boolean", "filter", "-d", "expr", "qty * 2", EVENTS)
        self.assert_fails(1, "cannot open no-such-file", "filter", "a", "no-such-file")

    def test_selecting(self):
        self.assertEqual(self.count("-c", "city", "münchen", EVENTS), 2)
        self.assertEqual(self.count("-vc", "city", "münchen", EVENTS, EVENTS), 8)
        self.assertEqual(self.count("-w", "city", "münchen", "-w", "qty", "> 2", EVENTS), 1)
        self.assertEqual(self.count("--limit", 3, "-c", "city", "::", EVENTS), 3)
        self.assertEqual(self.count("--null", "n/a", "-d", "expr", "amount > 6", EVENTS), 3)

    def test_only_expr_allows_space_around_a_date(self):
        table = b"day\n 2018-03-16\n2018-03-16 \n2018-03-16\n"
        for tier in ("interpret", "jit"):
            flags = ["--tier", tier, "--format", "csv"]
            self.assertEqual(self.count(*flags, "%d 16", data=table), 1)
            day = "datetime::get-day(day) == 16"
            self.assertEqual(self.count(*flags, "-d", "expr", day, data=table), 3)

    def test_bad_rows_are_located_or_counted(self):
        table = b'a,b\n"1\n",2\n3\n4,5\n'
        self.assert_fails(3, "line 4: the row has 1 field", "filter", "-c", "a", "::", data=table)
        skipping = ["filter", "--on-error", "skip", "-c", "a", "::"]
        self.assert_fails(0, "skipped 1 row, the first at", *skipping, data=table)
        self.assert_fails(3, "line 2: a quote is never", *skipping, data=b'a\n"x\ny\nz\n')
        self.assert_fails(3, "line 2", "filter", "-c", "a", "1", data=b'{"a":1}\n{"a":\n')
        self.assert_fails(3, "never closed", "filter", "-c", "a", "1", data=b'[{"a":1},\n{"a":2}')
        self.assert_fails(3, "\\x1b", "filter", "-d", "expr", "a > 1", data=b"a\n\x1b[31m\n")

    def test_advice(self):
        self.assert_fails(0, "can never be true", "filter", "-c", "stamp", "%m 13", EVENTS)
        self.assert_fails(0, "is not a date in 6", "filter", "-c", "city", "%m 1", EVENTS)
        self.assert_fails(0, "pass -d expr", "filter", "qty > 5", data=b"x\n")
        self.assert_fails(0, "did you mean 'name'", "filter", "-c", "nmae", "x", data=b'{"name":1}')

    def test_output_is_replaced_only_on_success(self):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "rows.csv"
            file.write_bytes(b"a\n1\nx\n")
            self.assert_fails(3, "line 3", "filter", "-d", "expr", "a > 0", "-o", file, file)
            self.assertEqual(file.read_bytes(), b"a\n1\nx\n")
            self.assert_fails(0, "", "filter", "x", "-o", file, file)
            self.assertEqual(file.read_bytes(), b"a\nx\n")
            self.assertEqual(list(Path(folder).iterdir()), [file])
        self.assert_fails(1, "No space left", "filter", "a", "-o", "/dev/full", data=b"a\n")

    def test_a_slow_pipe_gets_its_matches_and_a_closed_one_is_quiet(self):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen([PROGRAM, "filter", "~ a"], bufsize=0, **pipes) as process:
            for line in (b"a1\n", b"a2\n"):
                process.stdin.write(b"b\n" + line)
                self.assertEqual(process.stdout.readline(), line)
            process.stdout.close()
            process.stdin.write(b"a3\n")
            self.assertEqual(process.stderr.read(), b"")
            self.assertEqual(process.wait(), 0)


if __name__ == "__main__":
    unittest.main()
