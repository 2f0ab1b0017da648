"""Flags, faults, exit statuses and output files."""

import contextlib
import gzip
import json
import os
import resource
import signal
import subprocess
import time
import unittest

from program import EVENTS, PROGRAM, ProgramTest, predjit

PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


class Flags(ProgramTest):
    def test_a_bad_expression_is_located(self):
        report = "line 1, column 10: 'x' is not a number\n  oak ; %d x\n           ^"
        self.assert_says(2, report, "filter", "oak ; %d x")

    def test_usage_and_missing_files(self):
        self.assert_says(2, "unknown option '--nope'", "filter", "--nope", "a")
        self.assert_says(2, "did you mean '--delimiter'", "filter", "--delimeter", ";", "a")
        self.assert_says(2, "did you mean 'filter'", "fitler", "a")
        self.assert_says(2, "it takes one of csv, tsv", "filter", "--format", "xml", "a")
        self.assert_says(2, "did you mean 'city'", "filter", "-c", "ctiy", "a", EVENTS)
        self.assert_says(2, "needs a boolean", "filter", "-d", "expr", "qty * 2", EVENTS)
        self.assert_says(1, "cannot open no-such-file", "filter", "a", "no-such-file")
        self.assert_says(1, "has no files", "filter", "a", self.folder)
        self.assert_says(0, "nothing without -d expr", "filter", "--template", "a")

    def test_selecting(self):
        self.assertEqual(self.count("-c", "city", "münchen", EVENTS), 2)
        self.assertEqual(self.count("-vc", "city", "münchen", EVENTS, EVENTS), 8)
        self.assertEqual(self.count("-w", "city", "münchen", "-w", "qty", "> 2", EVENTS), 1)
        self.assertEqual(self.count("--limit", 3, "-c", "city", "::", EVENTS), 3)
        self.assertEqual(self.count("--null", "n/a", "-d", "expr", "amount > 6", EVENTS), 3)
        source = self.file("test", "\ufeffqty >\r\n 3\r\n")
        self.assertEqual(self.count("-d", "expr", "-f", source, EVENTS), 3)

    def test_a_limit_on_rows_holds_across_blocks_and_files(self):
        lines = [f"{number}\n" for number in range(200_000)]
        file = self.file("numbers", "".join(lines))
        expected = [line for line in lines if "7" in line] * 2
        for limit in (0, 1, 50_000, len(expected) - 1, len(expected) + 1):
            output = self.output("filter", "--limit", limit, "--threads", 4, "~ 7", file, file)
            self.assertTrue(output == "".join(expected[:limit]), limit)
        array = self.output("filter", "--limit", 2, "> 1", data="[1, 2, 3, 4]")
        self.assertEqual(json.loads(array), [2, 3])

    def test_stats(self):
        arguments = ["filter", "--stats", "--on-error", "skip", "-d", "expr", "amount > 6", EVENTS]
        self.assert_says(0, "6 rows, 3 matches, 1 skipped; compile time ", *arguments)

    def test_only_expr_allows_space_around_a_date(self):
        table = b"day\n 2018-03-16\n2018-03-16 \n2018-03-16\n"
        for tier in ("interpret", "jit"):
            flags = ["--tier", tier, "--format", "csv"]
            self.assertEqual(predjit("eval", *flags, "%d 16", data=table).stdout.count(b"true"), 1)
            day = "datetime::get-day(day) == 16"
            self.assertEqual(self.count(*flags, "-d", "expr", day, data=table), 3)

    def test_the_plan_is_listed(self):
        plan = self.output("explain", "--plan", "-c", "city", "~ os", EVENTS)
        self.assertRegex(plan, r"(?m)^ *SubstringByRow +\d+\.\d+ ns  Match\[.*\]\(city, ")
        self.assertIn("Interpreter", self.output("explain", "--plan", "--tier", "interpret", "a"))
        self.assert_says(2, "go with explain", "filter", "--plan", "a")

    def test_a_hint_is_not_misled_by_the_words_of_a_row(self):
        done = predjit("eval", "-d", "expr", "int::parse(s)", data=b'{"s": "limit nesting"}')
        self.assertEqual(done.returncode, 3)
        self.assertNotIn(b"--max", done.stderr)

    def test_each_limit_is_named_and_can_be_raised(self):
        long_row = f"a,b\n1,{'x' * 2000}\n"
        for status, name, arguments, data in [
            (3, "record_bytes", ["-c", "a", "1"], long_row),
            (3, "record_bytes", ["~ x"], long_row),
            (3, "record_bytes", ["~ x"], json.dumps([long_row])),
            (2, "source_bytes", ["x" * 2000], ""),
            (2, "nesting", ["-d", "expr", "(" * 30 + "true" + ")" * 30], ""),
            (3, "json_depth", ["--format", "jsonl", "x"], "[" * 30 + "]" * 30),
            (3, "string_bytes", ["-d", "expr", "b + b + 'y' == 'z'"], long_row),
        ]:
            with self.subTest(name=name, arguments=arguments):
                low, high = (["--max", f"{name}={size}"] for size in (20, "16K"))
                self.assert_says(status, f"--max {name}=N", "filter", *low, *arguments, data=data)
                self.output("filter", *high, *arguments, data=data)
        self.assert_says(2, "one of source_bytes", "filter", "--max", "rows=1", "a")
        self.assert_says(2, "K, M or G", "filter", "--max", "nesting=1T", "a")


class Faults(ProgramTest):
    def test_bad_rows_are_located_or_counted(self):
        table = b'a,b\n"1\n",2\n3\n4,5\n'
        cause = "line 4: the row has 1 field"
        self.assert_says(3, cause, "filter", "-c", "a", "::", data=table)
        skipping = ["filter", "--on-error", "skip", "-c", "a", "::"]
        self.assert_says(0, f"skipped 1 row, at standard input, {cause}", *skipping, data=table)
        self.assert_says(3, "line 2: a quote is never", *skipping, data=b'a\n"x\ny\nz\n')
        self.assert_says(3, "line 2", "filter", "-c", "a", "1", data=b'{"a":1}\n{"a":\n')
        self.assert_says(3, "never closed", "filter", "-c", "a", "1", data=b'[{"a":1},\n{"a":2}')

    def test_data_cannot_drive_the_terminal(self):
        escape = "\x1b[31m\x9b"
        for arguments, data in [
            (["-d", "expr", "a > 1"], f"a\n{escape}\n"),
            (["-c", "a", "> 1"], f"a\n{escape}\n"),
            (["-c", "b", "x"], f"{escape}\n1\n"),
            (["-c", "a", "x"], f"{escape}\na,b\n"),
            (["-c", "a", "x"], json.dumps({escape: 1})),
            (["x", self.file(f"{escape}.json", "[")], ""),
        ]:
            said = predjit("filter", *arguments, data=data).stderr.decode()
            self.assertRegex(said, r"\\(x1b|u001B)\[31m")
            self.assertNotRegex(said, "[\x1b\x9b]")

    def test_the_first_fault_is_told_wherever_its_block_is(self):
        bad = (70_000, 150_000, 150_001)
        forms = {
            "rows.csv": (["a,b\r\n"], '{},"\r\n"\r\n', "x,\r\n", 2 * bad[0] + 2, "'x'"),
            "rows.jsonl": ([], '{{"a":{}}}\n\n', "{x}\n", 2 * bad[0] + 1, "'{x}' is not valid"),
        }
        for name, (header, good, faulty, line, cause) in forms.items():
            rows = [faulty if row in bad else good.format(row) for row in range(200_000)]
            file = self.file(name, "".join(header + rows))
            for threads in (1, 5):
                arguments = ["filter", "--threads", threads, "-d", "expr", "a >= 0", file]
                output = self.assert_says(3, f"{name}, line {line}: ", *arguments)
                self.assertTrue(output.split() == "".join(header + rows[: bad[0]]).split())
                done = predjit(*arguments, "--count", "--on-error", "skip")
                self.assertEqual(int(done.stdout), len(rows) - len(bad))
                summary = f"skipped 3 rows, the first at .*, line {line}: .*{cause}"
                self.assertRegex(done.stderr.decode(), summary)

    def test_files_share_one_header(self):
        first, second = (
            self.file("1.csv", "a,b\n1,2"),
            self.file("2.csv.gz", gzip.compress(b"A,b\n1,3\n")),
        )
        self.assertEqual(self.output("filter", "-c", "a", "1", first, second), "a,b\n1,2\n1,3\n")
        other = self.file("3.csv", "b,a\n4,1\n")
        self.assert_says(3, "3.csv, line 1: its format", "filter", "-c", "a", "1", first, other)
        self.assertEqual(self.count("-c", "a", "1", first, other), 2)
        self.assert_says(0, "4.csv is empty", "filter", "-c", "a", "1", self.file("4.csv", ""))

    def test_other_kinds_of_file_are_named(self):
        self.assert_says(3, "an Excel workbook", "filter", "a", data=b"PK\3\4....")


class Outputs(ProgramTest):
    def test_a_file_is_replaced_only_on_success(self):
        file = self.file("rows.csv", b"a\n1\nx\n")
        file.chmod(0o640)
        self.assert_says(3, "line 3", "filter", "-d", "expr", "a > 0", "-o", file, file)
        self.assertEqual(file.read_bytes(), b"a\n1\nx\n")
        self.output("filter", "x", "-o", file, file)
        self.assertEqual((file.read_bytes(), file.stat().st_mode & 0o777), (b"a\nx\n", 0o640))
        self.assert_says(2, "the name of a file", "filter", "x", "-o", "", file)
        self.assert_says(2, "does not compress", "filter", "x", "-o", f"{file}.gz", file)
        self.assertEqual(list(self.folder.iterdir()), [file])

    def test_a_full_disk_is_an_error_and_loses_nothing(self):
        self.assert_says(1, "No space left", "filter", "a", "-o", "/dev/full", data=b"a\n")
        file = self.file("lines", "a\n" * 10_000)
        done = subprocess.run(
            [PROGRAM, "filter", "a", "-o", file, file],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
            capture_output=True,
            check=False,
        )
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertEqual((os.listdir(self.folder), file.stat().st_size), (["lines"], 20_000))

    def test_an_interrupt_leaves_no_draft(self):
        with subprocess.Popen([PROGRAM, "filter", "a", "-o", self.folder / "out"], **PIPES) as run:
            # More than a pipe holds, so the program is under way when this returns.
            run.stdin.write(b"a\n" * 2_000_000)
            self.assertEqual(len(os.listdir(self.folder)), 1)
            run.terminate()
            self.assertEqual(run.wait(), -signal.SIGTERM)
        self.assertEqual(os.listdir(self.folder), [])

    def test_standard_output_may_not_be_an_input(self):
        file = self.file("lines", "a\n")
        with file.open("ab") as end:
            done = subprocess.run([PROGRAM, "filter", "a", file], **PIPES | {"stdout": end})
        self.assertEqual((done.returncode, file.read_text()), (2, "a\n"))

    def test_a_slow_pipe_gets_its_matches_and_a_closed_one_is_quiet(self):
        for flags, header, form in [
            ([], b"", b"%s\n"),
            (["-c", "x"], b"x;y\r\n", b'%s;"\n"\r\n'),
            (["-c", "x"], b"", b'{"x": "%s"}\n'),
        ]:
            with subprocess.Popen([PROGRAM, "filter", *flags, "~ a"], bufsize=0, **PIPES) as run:
                for row in (header + form % b"a1", form % "aé".encode()):
                    run.stdin.write(row + form % b"b")
                    self.assertEqual(b"".join(run.stdout.read(1) for _ in row), row)
                run.stdout.close()
                run.stdin.write(form % b"a3")
                self.assertEqual((run.stderr.read(), run.wait()), (b"", 0))

    def test_a_limit_ends_the_wait_for_a_pipe(self):
        with subprocess.Popen([PROGRAM, "filter", "--limit", "1", "a"], bufsize=0, **PIPES) as run:
            run.stdin.write(b"a\n")
            self.assertEqual((run.stdout.read(), run.wait()), (b"a\n", 0))


class Terminal(ProgramTest):
    def start(self, *arguments, stdin=None, **variables):
        self.screen, terminal = os.openpty()
        self.addCleanup(os.close, self.screen)
        run = subprocess.Popen(
            [PROGRAM, *arguments],
            stdin=stdin or terminal,
            stdout=terminal,
            stderr=terminal,
            bufsize=0,
            env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **variables},
        )
        self.addCleanup(os.close, terminal)
        return self.enterContext(run)

    def read_until(self, end):
        text = b""
        while end not in text:
            text += os.read(self.screen, 4096)
        return text

    def test_colour(self):
        for refusal, has_colour in (("", True), ("1", False)):
            self.start("nonsense", NO_COLOR=refusal)
            self.assertEqual(b"\x1b[" in self.read_until(b"hint"), has_colour)

    def test_a_file_in_the_place_of_the_expression(self):
        self.assertEqual(self.start("filter", "-c", "~ word", __file__).wait(), 2)
        self.assertIn(b"stands in the place", self.read_until(b"--count counts"))

    def test_progress_is_shown_and_cleared(self):
        run = self.start("filter", "--count", "a", stdin=subprocess.PIPE)
        os.set_blocking(self.screen, False)
        text, rows = b"", 0
        while b" rows" not in text:
            run.stdin.write(b"a\n")
            rows += 1
            time.sleep(0.05)
            with contextlib.suppress(BlockingIOError):
                text += os.read(self.screen, 4096)
        run.stdin.close()
        os.set_blocking(self.screen, True)
        self.assertTrue(self.read_until(b"\n").endswith(b"\r\x1b[K%d\r\n" % rows))


if __name__ == "__main__":
    unittest.main()
