"""Help against results that are silently empty or wrong, and silence where all is well."""

import unicodedata
import unittest

from program import EVENTS, ProgramTest, predjit


class Advice(ProgramTest):
    def test_an_expression_that_cannot_be_meant(self):
        self.assert_says(0, "can never be true", "filter", "-c", "stamp", "%m 13", EVENTS)
        for dialect, source in {
            "expr": "qty > 5",
            "compare": "$qty >= 5",
            "shape": "{'qty': >5}",
            "capture": "<qty: digit+>",
        }.items():
            self.assert_says(0, f"pass -d {dialect}", "filter", source, data="x\n")
        self.assert_says(2, "pass -d compare", "filter", "-d", "expr", "$qty >= 5", EVENTS)

    def test_values_of_another_kind(self):
        for source, kind in {
            "> 5": "a number",
            "%m 1": "a date",
            "@c 1": "a version",
            "%z > +01": "the name of a time zone",
        }.items():
            said = f"is not {kind} in 6 of the first 6 rows, such as 'München'"
            self.assert_says(0, said, "filter", "-c", "city", source, EVENTS)
        rows = '{"a": {"b": "soon"}}\n'
        self.assert_says(0, "such as 'soon'", "filter", "-c", "a.b", "%m 1", data=rows)

    def test_each_way_to_read_a_version_has_its_own_strangers(self):
        for source, member, stranger in [
            ("@v > 1.0.0", "1.2.3-rc.1", "v1.2.3"),
            ("@s ^1", "v1.2.3", "1.2"),
            ("@ > 1", "1.2", "1.2.3-rc.1"),
        ]:
            self.assertEqual(self.count(source, data=member), 1)
            self.assert_says(0, f"such as '{stranger}'", "filter", source, data=stranger)

    def test_json_fields_of_another_kind(self):
        self.assert_says(0, "not a number", "filter", "-d", "compare", "$a > 1", data='{"a": "x"}')
        shape = ["-d", "shape", "{'a': 5, 'b': [1]}"]
        self.assert_says(0, "not a JSON number", "filter", *shape, data='{"a": "5", "b": [1]}')
        self.assertEqual(self.count(*shape, data='{"a": 5, "b": [1]}'), 1)

    def test_two_columns_may_well_be_text(self):
        table = "a,b\nx,x\ny,z\n"
        self.assertEqual(self.count("-d", "expr", "a == b", data=table), 1)
        self.assertEqual(self.count("-d", "compare", "$a == $b", data=table), 1)
        self.assert_says(0, "not a number", "filter", "-d", "compare", "$a < $b", data=table)

    def test_flags_that_do_nothing(self):
        self.assert_says(0, "nothing to JSON", "filter", "--null", "NA", "x", data='{"a": 1}')
        self.assert_says(0, "nothing below", "filter", "--skip", 5, "x", data="x\n")
        typed = ["-d", "expr", "--type", "b=int", "a > 1"]
        self.assert_says(0, "--type names 'b'", "filter", *typed, data="a\n1\n")

    def test_each_thing_is_said_once(self):
        done = predjit(
            "filter", "-c", "a", "!%m 1", "--threads", 4, data="a,b\n" + "x,y\n,\n" * 300_000
        )
        self.assertEqual(done.stderr.count(b"warning"), 2, done.stderr)

    def test_json_fields_that_are_not_there(self):
        row = '{"name": 1, "user": {"city": 2}}'
        self.assert_says(0, "did you mean 'name'", "filter", "-c", "nmae", "x", data=row)
        self.assert_says(0, "mean 'user.city'", "filter", "-c", "user.ctiy", "x", data=row)
        self.assert_says(0, "the field 'name'", "filter", "-c", "name", "x", data="[[1], [2]]")
        self.assertEqual(self.count("-c", "user.city", "2", data=row), 1)

    def test_values_that_read_two_ways(self):
        dates = "a,b\n01/02/2018,x\n03/04/2018,y\n"
        self.assert_says(0, "the month first", "filter", "-c", "a", "%m 2", data=dates)
        self.assertEqual(self.count("--day-first", "-c", "a", "%m 2", data=dates), 1)
        self.assertEqual(self.count("-c", "a", "%m 1", data=dates + "01/30/2018,z\n"), 2)
        row = '{"a": "01/02/2018"}'
        self.assert_says(0, "the month first", "filter", "-c", "a", "%m 2", data=row)
        numbers = "a;b\n1.234;x\n56;y\n"
        self.assert_says(0, "--decimal-comma if", "filter", "-c", "a", "> 99", data=numbers)
        self.assertEqual(self.count("--decimal-comma", "-c", "a", "> 99", data=numbers), 1)
        self.assertEqual(self.count("-c", "a", "> 99", data=numbers + "1.5;z\n"), 0)

    def test_another_style_is_found_in_any_row(self):
        for source, usual, values in [
            ("> 1", "1.5", ["1,5", "1 234", "1'234", "1\u00a0234", "1.234.567", "-12345678,5"]),
            ("%m 1", "2018-01-16", ["16/01/2018", "1.1.2018", "16-01-2018 10:30"]),
        ]:
            for value in values:
                for rest in ("", "x" * 9 + "\n"):
                    table = "a;b\n" + f"{usual};x\n" * 50_000 + f"{value};{rest}"
                    self.assert_says(3, "line 50002: ", "filter", "-c", "a", source, data=table)

    def test_spaces_are_mentioned_where_they_change_an_answer(self):
        table = 'a, b\n1, "x"\n2, y \n'
        self.assert_says(0, "line 2: the spaces", "filter", "-c", "b", "x", data=table)
        self.assertEqual(self.output("filter", "--trim", "-c", "b", "? x ; y", data=table), table)
        self.assertEqual(self.count("-c", "b", "~ y", data=table), 1)
        self.assert_says(0, "--trim", "filter", "x", data="x \n")
        self.assertEqual(self.output("filter", "--trim", "x", data="x \n"), "x \n")

    def test_accents_as_separate_characters(self):
        text = unicodedata.normalize("NFD", "Köln")
        self.assert_says(0, "(NFD)", "filter", "köln", data=text)
        self.assertEqual(self.count(text, data=text), 1)
        self.assertEqual(self.count("$ ln", data=text), 1)

    def test_quotes_that_are_plain_text(self):
        table = 'a\tb\n1\t"Heroes\n2\tLow\n3\tThe 12" single\n'
        self.assert_says(0, "--no-quotes", "filter", "-c", "a", "2", data=table)
        self.assertEqual(self.count("--no-quotes", "-c", "a", "2", data=table), 1)
        self.assertEqual(self.count("--no-quotes", "-c", "b", '"heroes', data=table), 1)

    def test_rows_that_are_no_data(self):
        table = "name,amount\nAnn,5\nTotal Oil,7\nSummer,-\n-,-\n"
        self.assertEqual(self.count("-vc", "name", "Bob", data=table), 4)
        for kind, rows in {
            "a total": ["Total,12", '"Grand total:","1,200.5"'],
            "a blank row": [",", '"",""', " , "],
            "a rule": ["----,----", ":---,===="],
            "the header again": ["name,amount", "\ufeffname,amount\r"],
        }.items():
            for data in (f"{table}{row}\n" for row in rows):
                with self.subTest(data=data):
                    self.assert_says(0, kind, "filter", "-vc", "name", "Bob", data=data)
                    self.assertEqual(self.count("--data-only", "-vc", "name", "Bob", data=data), 4)
                    self.assertEqual(self.count("-c", "name", "Ann", data=data), 1)
        self.assert_says(3, "--data-only", "filter", "-c", "name", "Ann", data=table + "```\n")
        self.assertEqual(self.count("--data-only", "-v", "a", data="a\n\n \nb\n"), 1)

    def test_a_value_is_not_taken_for_a_header(self):
        self.assert_says(2, "unknown field 'Firefox'", "filter", "-c", "Firefox", "x", EVENTS)

    def test_a_byte_that_is_not_utf8(self):
        self.assert_says(
            0, "line 2: the byte \\xe9", "filter", "x", data="é\n".encode() + b"\xe9\n"
        )


if __name__ == "__main__":
    unittest.main()
