"""One table as people save it gives the same rows, or a message that names the flag."""

import bz2
import csv
import gzip
import io
import json
import subprocess
import unittest

from program import ProgramTest, predjit

TABLE = "city,amount,day\nMünchen,1234.5,2018-03-16\nKöln,7.5,2018-04-17\n"
QUERIES = [
    ["-w", "city", "münchen", "-w", "amount", "# 1234.5", "-w", "day", "%d 16"],
    ["-d", "expr", "city == 'München' and amount > 1234 and datetime::get-day(day) == 16"],
]
SEMICOLONS = TABLE.replace(",", ";")


def rows_of(text):
    return [row for row in csv.reader(io.StringIO(text, newline="")) if row]


def zstd(data, *flags):
    return subprocess.run(["zstd", *flags], input=data, capture_output=True, check=True).stdout


class Files(ProgramTest):
    def assert_reads(self, data, *flags, queries=QUERIES):
        for query in queries:
            for source in ("-", self.file("table.csv", data))[: len(queries)]:
                done = predjit("eval", *query, *flags, source, data=data)
                self.assertEqual((done.returncode, done.stdout), (0, b"true\nfalse\n"), done.stderr)

    def test_forms_of_one_table(self):
        texts = [
            *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\r\r\n", "\n  \n")),
            TABLE.replace("\n", "\r\n", 1),
            *(TABLE.replace(",", delimiter) for delimiter in ";\t|"),
            "sep=;\n" + SEMICOLONS,
            "Sales in 2018\n\n" + SEMICOLONS,
            "Sales,,\n,,\n" + TABLE,
            "Exported,2018-05-01\nBy,the shop\n\n" + TABLE,
            "Where,When,\n" + TABLE,
            TABLE.replace("\n", ",\n"),
            "".join('"' + '","'.join(row) + '"\n' for row in rows_of(TABLE)),
            TABLE.replace("city,amount", " CITY , Amount"),
            TABLE.replace("Köln", '"Köln,\n""Rhein"""').rstrip(),
            TABLE.replace("2018-03-16", "3/16/2018").replace("1234.5", "1.2345e3"),
        ]
        encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        halves = TABLE.encode()[:18], TABLE.encode()[18:]
        for data in [
            *map(str.encode, texts),
            *map(TABLE.encode, encodings),
            *(b"".join(map(pack, halves)) for pack in (gzip.compress, zstd)),
            gzip.compress(TABLE.replace(",", "\t").encode("utf-16")),
            b"".join(gzip.compress(half) + bytes(100_000) for half in halves),
            zstd(TABLE.encode(), "--long=31"),
            *(bytes([n]) + b"\x2a\x4d\x18\1\0\0\0x" + zstd(TABLE.encode()) for n in range(80, 96)),
        ]:
            with self.subTest(data=data):
                self.assert_reads(data)

    def test_tsv_has_tabs_unless_the_names_say_otherwise(self):
        self.assertEqual(self.count("-c", "city", "köln", self.file("1.tsv", SEMICOLONS)), 1)
        self.assertEqual(self.count("c,d", self.file("2.tsv", "a,b\nc,d\n")), 1)

    def test_forms_of_json(self):
        header, *rows = rows_of(TABLE)
        objects = [dict(zip(header, row, strict=True)) for row in rows]
        lines = [json.dumps(row, ensure_ascii=False) for row in objects]
        for text in [
            json.dumps(objects),
            json.dumps(objects, indent=2),
            "".join(json.dumps(row, indent=2) for row in objects),
            *(end.join(lines) for end in ("\n", "\r\n", "\r", "\n \n", "")),
        ]:
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
                with self.subTest(text=text, encoding=encoding):
                    self.assert_reads(text.encode(encoding), queries=QUERIES[:1])

    def test_forms_that_need_a_flag(self):
        for flags, text in [
            (["--decimal-comma"], SEMICOLONS.replace("1234.5", "1.234,5").replace("7.5", "7,5")),
            (["--decimal-comma"], TABLE.replace("1234.5", '"1 234,5"').replace("7.5", "7")),
            (["--thousands"], SEMICOLONS.replace("1234.5", "1,234.5")),
            (["--day-first"], TABLE.replace("2018-03-16", "16/03/2018")),
            (["--day-first"], TABLE.replace("2018-03-16", "16.03.2018")),
            (["--delimiter", "^"], TABLE.replace(",", "^")),
            (["--skip", "1"], "A title, in three, parts\n" + TABLE),
            (["--no-quotes"], TABLE.replace("Köln", '"Köln')),
            (["--data-only"], TABLE + "-----\n"),
            (["--month-first"], TABLE.replace("2018-03-16", "03-16-2018")),
            (["--month-first"], TABLE.replace("2018-03-16", "3/16/18")),
            (["--comment", "#"], TABLE.replace("Köln", "# restarted\nKöln")),
            (["--comment", "//"], "// a,b,c\n" + TABLE),
            (["--pad"], TABLE.replace(",2018-04-17", "")),
            (["--trim"], TABLE.replace("Köln,7.5,", ' "Köln, Rhein" ,7.5,')),
        ]:
            for query in QUERIES:
                with self.subTest(flags=flags, query=query):
                    done = predjit("eval", *query, data=text)
                    self.assertIn(done.returncode, (2, 3))
                    self.assertIn(flags[0], done.stderr.decode())
            self.assert_reads(text, *flags)

    def test_another_code_page(self):
        data = "город\nМосква\n".encode("cp1251")
        self.assert_says(0, "--encoding", "filter", "москва", data=data)
        self.assertEqual(
            self.output("filter", "--encoding", "cp1251", "москва", data=data), "Москва\n"
        )

    def test_a_letter_that_iconv_holds_back(self):
        self.assertEqual(
            self.output("filter", "--encoding", "cp1258", "hanoi", data="Hanoi"), "Hanoi"
        )

    def test_bzip2_is_named_at_every_level(self):
        for level in range(1, 10):
            for data in (TABLE.encode(), b""):
                self.assert_says(3, "bzip2", "filter", "a", data=bz2.compress(data, level))

    def cells(self, column, text, *flags):
        output = self.output("eval", "-d", "sql", *flags, column, self.file("cells.csv", text))
        return [json.loads(line) for line in output.splitlines()]

    def test_quotes_that_a_backslash_escapes(self):
        for written, meant in {
            r'"say \"hi\", ok"': 'say "hi", ok',
            r'"5\""': '5"',
            r'"12\", or so"': '12", or so',
            '"a\\"b\nc\\\\"': 'a"b\nc\\',
            # Python's csv module wrote these.
            r'"C:\a\"': "C:\\a\\",
            r'"x\""y"': 'x\\"y',
        }.items():
            # It may first show long after the first rows.
            for before in (0, 100_000):
                with self.subTest(written=written, before=before):
                    text = "a,b,c\n" + "1,x,3\n" * before + f'1,{written},3\n2,"y",4\n'
                    self.assertEqual(self.cells("b", text)[-2:], [meant, "y"])

    def test_short_rows_get_nulls_and_long_ones_stay_faults(self):
        self.assertEqual(self.cells("c", 'a,b,c\n1\n1,2,""\n', "--pad"), [None, ""])
        self.assertEqual(self.count("--pad", "-c", "b", ": 0", data="a,b\n1\n2,\n"), 1)
        self.assert_says(3, "has 3 fields", "filter", "--pad", "-c", "a", "1", data="a,b\n1,2,3\n")

    def test_comments(self):
        text = '#,"\na,b\n1,"x\n# data"\n#,"open\r\n2,#\n3\n# last'
        arguments = ["eval", "-d", "sql", "--comment", "#", "b"]
        self.assertEqual(
            self.assert_says(3, "line 7: ", *arguments, data=text),
            '"x\n# data"\n"#"\n'.replace("x\n", "x\\n"),
        )
        lines = '# a\n{"a": 1}\n# b\n{"a": 2}\n'
        self.assertEqual(self.count("--comment", "#", "-c", "a", "> 0", data=lines), 2)
        self.assertEqual(self.count("--comment", "#", "--format", "lines", "::", data=lines), 2)
        self.assert_says(3, "--comment '#'", "filter", "-c", "a", "> 0", data=lines[4:])

    def test_rows_inside_a_json_document(self):
        rows = [{"n": 1, "é": []}, {"n": 2}]
        decoy = {"é": [{"n": 9}], "text": '"é":[\\'}
        for path, document in {
            "data.é": {"other": decoy, "data": {"x": [decoy], "é": rows, "y": decoy}},
            "a.b.c": {"a": 1, "a.b": {"c": rows}},
            "pages.1.items": {"pages": [{"items": [decoy]}, {"items": rows}]},
        }.items():
            for text in (json.dumps(document), json.dumps(document, indent=1, ensure_ascii=False)):
                with self.subTest(text=text):
                    arguments = ["filter", "--rows", path, "-c", "n", "> 0"]
                    self.assertEqual(json.loads(self.output(*arguments, data=text)), rows)
                    self.assertEqual(json.loads(self.output(*arguments, data=text * 2)), rows * 2)
                    self.assert_says(3, "never closed", *arguments, data=text[:-1])
                    self.assert_says(3, "no array at", *arguments, data=text + "{}")
        document = json.dumps({"data": {"hosts": rows}})
        self.assert_says(0, "--rows 'data.hosts'", "filter", "-c", "n", "1", data=document)

    def test_rows_are_written_as_they_came(self):
        text = 'a;"b"\r\n"é";"x\ny"\r\nno;\n é ;z\r'
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            output = self.output("filter", "-c", "a", "~ é", data=text.encode(encoding))
            self.assertEqual(output, text.replace("no;\n", ""))

    def test_damaged_archives(self):
        for archive in (gzip.compress(TABLE.encode()), zstd(TABLE.encode())):
            self.assert_says(3, "truncated", "eval", *QUERIES[0], data=archive[:-3])
            self.assert_says(3, "damaged", "eval", *QUERIES[0], data=archive[:-4] + b"junk")

    def test_no_header(self):
        data = "a,1\nb,3\n"
        self.assertEqual(self.output("filter", "--no-header", "-c", "2", "> 2", data=data), "b,3\n")
        self.assert_says(2, "--no-header", "filter", "-c", "2", "> 2", data=data)

    def test_the_ieee_registry(self):
        path, column = "/usr/share/ieee-data/oui.csv", "Organization Name"
        with open(path, encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        expected = [row for row in rows if "gmbh" in row[header.index(column)].lower()]
        self.assertTrue(expected)
        output = self.output("filter", "--tier", "jit", "-c", column, "~ gmbh", path)
        self.assertEqual(rows_of(output), [header, *expected])


if __name__ == "__main__":
    unittest.main()
