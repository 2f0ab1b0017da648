"""Values as programs and people write them, in every tier."""

import json
import unittest

from program import ProgramTest

TIERS = ("interpret", "prebuilt", "jit")
COPIES = 40  # enough for vector code
ID = 89014103211118510720


class Values(ProgramTest):
    def assert_answers(self, arguments, header, answers):
        data = header + "".join(f"{row}\n" for row in answers) * COPIES
        for tier in TIERS:
            with self.subTest(arguments=arguments, tier=tier):
                output = self.output("eval", "--tier", tier, *arguments, data=data)
                found = [json.loads(line) for line in output.splitlines()]
                self.assertEqual(found, [*answers.values()] * COPIES)

    def test_long_integers_are_exact(self):
        for number in (2**63, 2**64 - 1, ID, -ID, 10**38 - 2):
            near = (number - 1, number, number + 1)
            for header, form in (("a\n", "{}"), ("", '{{"a": {}}}')):
                is_middle = {form.format(n): n == number for n in near}
                for test in (
                    ["-c", "a", f"# {number}"],
                    ["-c", "a", f"== {number}"],
                    ["-c", "a", f"> {number - 1} ; < {number + 1}"],
                    ["-d", "compare", f"$a == {number}"],
                    ["-d", "compare", f"$a isnum {number}-{number}"],
                ):
                    self.assert_answers(test, header, is_middle)
            pairs = {f"{n},{number}": n < number for n in near}
            self.assert_answers(["-d", "expr", "a < b"], "a,b\n", pairs)
            self.assert_answers(["-d", "expr", "a"], "", {f'{{"a": {number}}}': number})
        self.assert_answers(["-d", "capture", "<n:# any+>"], "", {f"+{ID}": {"n": ID}})

    def test_arithmetic_on_cells_that_are_integers(self):
        big = 1500000000000000001
        pairs = [(big, 2), (-big, big), (2**53, 1), (ID, 3), (7, 0), (0.5, big), (10**30, 10**30)]
        for source, calculate in {
            "a * b": lambda a, b: a * b if abs(a * b) < 10**38 else float(a) * float(b),
            "a - b + 1": lambda a, b: a - b + 1,
            "if(b > 0, -a, 1)": lambda a, b: -a if b > 0 else 1,
            "a % 2 == 1": lambda a, _: a > 0 and a % 2 == 1,
            "a + 1 > a": lambda *_: True,
        }.items():
            answers = {f"{a},{b}": calculate(a, b) for a, b in pairs}
            self.assert_answers(["-d", "expr", source], "a,b\n", answers)
        self.assert_answers(["-d", "expr", "--template", "${a * 1}"], "a\n", {big: str(big)})

    def test_nanoseconds_in_text_are_ordered(self):
        early, late = "2024-05-08T12:00:00.000000001Z", "2024-05-08T12:00:00.000000002Z"
        source = ["-d", "expr", f"a < datetime::parse('{late}')"]
        self.assert_answers(source, "a\n", {early: True, late: False})
        source = ["-d", "expr", "datetime::parse(a) < datetime::parse(b)"]
        self.assert_answers(source, "", {json.dumps({"a": early, "b": late}): True})

    def test_arithmetic_on_long_json_integers(self):
        for source, answer in {
            "a + 1": ID + 1,
            "a - a": 0,
            "-a": -ID,
            "a * 3": ID * 3,
            "a % 7": ID % 7,
            "math::div(a, 100)": ID // 100,
            "a * a": float(ID) * float(ID),
            "a + 0.5": float(ID),
        }.items():
            self.assert_answers(["-d", "expr", "--", source], "", {f'{{"a": {ID}}}': answer})

    def test_the_typographic_minus(self):
        minus = "\u2212"
        answers = {f"{minus}1.5": True, f"{minus}15e{minus}1": True, "1.5": False, "-1.5": True}
        self.assert_answers(["# -1.5"], "", answers)
        self.assert_answers(["< 0"], "", answers)

    def test_both_marks_of_numbers(self):
        for flags in (["--decimal-comma", "--thousands"], ["--thousands", "--decimal-comma"]):
            self.assert_answers([*flags, "# 1234.5"], "", {"1.234,5": True, "1'234,5": True})

    def test_json_numbers_that_are_not_finite(self):
        answers = {'{"x": NaN}': False, '{"x": Infinity}': True, '{"x": -Infinity}': False}
        self.assert_answers(["-d", "expr", "x > 1"], "", answers)
        self.assert_answers(["-d", "sql", "isnan(x)"], "", {'{"x": NaN}': True, '{"x": 1}': False})

    def test_dates_are_ordered_as_moments_once_their_form_is_stated(self):
        days = {"16.03.2024": False, "1.4.24": True, "2.4.2024": True, "2024-04-01": True}
        self.assert_answers(["--day-first", ">= 01.04.2024"], "", days)
        self.assert_answers(["--day-first", "-d", "expr", "a >= '01.04.2024'"], "a\n", days)
        spans = {"12/25/2023,01/05/2024": True, "1/5/24,12/25/23": False, "x,y": True}
        self.assert_answers(["--month-first", "-d", "expr", "a < b"], "a,b\n", spans)
        times = {"2024-05-08T09:30Z": False, "2024-05-08T10:30Z": True, "2024-05-08 11:30": False}
        self.assert_answers(["--day-first", "--zone=Europe/Berlin", "> 8.5.2024 12:00"], "", times)

    def test_a_day_without_its_zero_is_not_misread(self):
        days = {"2018-03-6, 12:00:00": True, "2018-03-6": True, "2018-03-16 12:00:00": False}
        self.assert_answers(["%d 6"], "", days)


if __name__ == "__main__":
    unittest.main()
