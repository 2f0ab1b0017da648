"""Answers that follow a dialect's rules but surprise: each stays, and is warned of once."""

import json
import unittest

from program import ProgramTest, predjit

TIERS = ("auto", "interpret", "prebuilt", "jit")


def as_csv(names, rows):
    return "".join(",".join(row) + "\n" for row in [names, *rows])


def as_json(names, rows):
    return "".join(json.dumps(dict(zip(names, row, strict=True))) + "\n" for row in rows)


class Warnings(ProgramTest):
    def assert_warns_once(self, words, count, *arguments, data):
        done = predjit("filter", "--count", *arguments, data=data)
        said = done.stderr.decode()
        self.assertEqual((done.returncode, int(done.stdout)), (0, count), said)
        self.assertEqual(said.count("warning:"), 1, said)
        for word in [words] if isinstance(words, str) else words:
            self.assertIn(word, said)

    def assert_found_late(self, usual, odd, counts, surprising, working):
        """`counts` are those of the two lists of arguments."""
        rows = [usual] * 90_000 + [odd, usual] * 20_000
        names = ["a", "b"][: len(usual)]
        for write, format, line in ((as_csv, "csv", 90_002), (as_json, "jsonl", 90_001)):
            data = write(names, rows)
            for tier in TIERS:
                with self.subTest(odd=odd, format=format, tier=tier):
                    how = ["--format", format, "--tier", tier]
                    words = [f"line {line}: ", f"'{odd[0]}'", "hint: "]
                    self.assert_warns_once(words, counts[0], *how, *surprising, data=data)
                    self.assertEqual(self.count(*how, *working, data=data), counts[1])

    def test_text_ordered_against_a_number(self):
        for odd, source in (("NA", "> 60"), ("-", "< 0"), ("", "<= 5")):
            surprising, working = ["-c", "a", source], ["-c", "a", f"## ; {source}"]
            self.assert_found_late(["7", "x"], [odd, "x"], (20_000, 0), surprising, working)

    def test_text_that_changes_no_answer(self):
        data = "n\n" + "7\n" * 9 + "NA\n"
        self.assertEqual(self.count("-c", "n", ">= 5 ; <= 10", data=data), 9)
        self.assertEqual(self.count("-c", "n", "< 60", data=data), 9)
        self.assertEqual(self.count("--null", "NA", "-c", "n", "> 60", data=data), 0)
        self.assertEqual(self.count("-c", "n", "> m", data=data), 1)

    def test_a_column_of_text_is_warned_of_once(self):
        self.assert_warns_once("## ;", 3, "-c", "n", "> 60", data="n\nNA\nNA\nNA\n")
        self.assertEqual(self.count("-c", "n", "## ; > 60", data="n\nNA\nNA\nNA\n"), 0)

    def test_asking_for_a_number_quiets_only_that_column(self):
        tests = ["-w", "a", "##", "-w", "b", "< 60"]
        self.assert_warns_once("'b' is not a number", 0, *tests, data="a,b\nx,NA\nx,NA\n")

    def test_cells_of_which_one_is_a_number(self):
        data = as_csv(["a", "b"], [["1", "2"]] * 50_000 + [["NA", "5"], ["y", "x"]])
        for tier in TIERS:
            how = ["--tier", tier, "-d", "expr"]
            self.assert_warns_once("line 50002: ", 2, *how, "a > b", data=data)
            self.assertEqual(self.count(*how, "--null", "NA", "a > b", data=data), 1)
            guarded = "match::text(a, '##') and a > b"
            self.assertEqual(self.count(*how, guarded, data=data), 0)

    def test_dates_ordered_as_text(self):
        usual, source = ["2001-05-06"], ["-c", "a", ">= 2008-01-01"]
        for odd, order in (("Jan 1 2000", "--month-first"), ("31.03.2000", "--day-first")):
            self.assert_found_late(usual, [odd], (20_000, 0), source, [order, *source])
        in_expr = ["-d", "expr", "a >= '2013-03-01 12:00'"]
        odd = ["2013-03-01T08:00:00Z"]
        self.assert_found_late(usual, odd, (20_000, 0), in_expr, ["--month-first", *in_expr])
        two = "a,b\n12/25/2023,01/05/2024\n"
        self.assert_warns_once("--month-first", 0, "-d", "expr", "a < b", data=two)
        self.assert_warns_once("--day-first", 1, ">= 01.04.2024", data="16.03.2024\n")
        self.assertEqual(self.count("> 1.2.10", data="1.3.10\n"), 1)

    def test_a_number_that_is_written_otherwise(self):
        for odd, number in (("0.0", "0"), ("007", "7"), ("1.5", "1.50")):
            surprising, working = ["-c", "a", f"= {number}"], ["-c", "a", f"# {number}"]
            self.assert_found_late(["3"], [odd], (0, 20_000), surprising, working)
        self.assertEqual(self.count("? 0 ; 0.0", data="0\n0.0\n"), 2)

    def test_habits_of_other_languages(self):
        for source, hint in {
            "= 'UA'": "without quotes",
            '~ "UA"': "without quotes",
            "= ''": "!::",
            "<> UA": "!=",
            "=> 5": ">=",
            "# 5 and 7": "first ; second",
            "^ U && $ A": "first ; second",
            "~ UA AND AA": "first ; second",
            "UA or AA": "? first ; second",
            "IN ('UA', 'AA')": "? a ; b",
            "not in (UA)": "? a ; b",
            "between 1 and 5": "predjit where",
            "# 1,000": "1000.5",
            "# $5": "1000.5",
            "~ compatible; Examplebot": "\\;",
        }.items():
            with self.subTest(source=source):
                self.assert_warns_once(hint, 0, "-d", "text", source, data="UA\n")
        for source in ("Trinidad and Tobago", "~ rock 'n' roll", "= >5", "~ a\\; b", "in stock"):
            self.assertEqual(self.count(source, data="x\n"), 0)

    def test_a_list_in_place_of_an_expression(self):
        self.assert_warns_once("--list", 0, "-f", self.file("ids", "UA\nAA\n"), data="UA\n")
        self.assertEqual(self.count("-f", self.file("chain", "? UA ;\nAA\n"), data="UA\n"), 1)

    def test_a_term_that_is_always_true(self):
        data = "a,b\nx,1\n"
        for dialect, source, hint in [
            ("compare", "$AND[$b == 1, a != x]", "write $ before"),
            ("compare", "$OR[$a != x, $a != y]", "'and'"),
            ("expr", "b == 1 and 'a' != 'x'", "without quotes"),
            ("expr", "a != 'x' or a != 'y'", "'and'"),
            ("expr", "b > 0 or b < 10", "'and'"),
            ("expr", "match::text(a, '? !x ; !y')", "column 19"),
            ("sql", "b = 1 AND 'a' <> 'x'", "double quotes"),
            ("sql", "a <> 'x' OR a <> 'y'", "'and'"),
        ]:
            with self.subTest(source=source):
                self.assert_warns_once(hint, 1, "-d", dialect, source, data=data)
        self.assertEqual(self.count("-d", "sql", "1 = 1 AND (b < 0 OR b > 0)", data=data), 1)
        self.assert_warns_once("is no number", 0, "-d", "compare", "$b < a", data=data)

    def test_a_misspelt_name_that_may_be_absent(self):
        source = ["-d", "expr", "not property::exists('carier')"]
        for data in ("carrier\nUA\n", '{"carrier": "UA"}'):
            self.assert_warns_once("did you mean 'carrier'", 1, *source, data=data)
        self.assertEqual(self.count(*source, data="price\n5\n"), 1)

    def test_a_pattern_from_a_field(self):
        data = as_json(["s", "p"], [["ab", "/b/"]] * 5_000 + [["ab", "/a(?=b)/"]] * 2)
        for tier in TIERS:
            source = ["--tier", tier, "-d", "compare", "$s regex $p"]
            self.assert_warns_once(["line 5001: ", "lookahead"], 5_000, *source, data=data)


if __name__ == "__main__":
    unittest.main()
