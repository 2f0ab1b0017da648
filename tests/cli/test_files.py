"""Files as people save them, and the CSV reader against Python's."""

import csv
import gzip
import io
import json
import random
import subprocess
import unittest

from program import predjit

TABLE = "city,amount,day\nMünchen,1234.5,2018-03-16\nKöln,7.5,2018-04-17\n"
QUERY = ["-w", "city", "münchen", "-w", "amount", "# 1234.5", "-w", "day", "%d 16"]
SEMICOLONS = TABLE.replace(",", ";")


def rows_of(text):
    return [row for row in csv.reader(io.StringIO(text, newline="")) if row]


class Files(unittest.TestCase):
    def assert_reads(self, data, *flags):
        done = predjit("eval", *QUERY, *flags, data=data)
        self.assertEqual((done.returncode, done.stdout), (0, b"true\nfalse\n"), done.stderr)

    def test_forms_of_one_table(self):
        zstd = subprocess.run(["zstd"], input=TABLE.encode(), capture_output=True, check=True)
        header, *rows = rows_of(TABLE)
        objects = [dict(zip(header, row, strict=True)) for row in rows]
        texts = [
            *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\n\n")),
            *(TABLE.replace(",", delimiter) for delimiter in ";\t|"),
            "sep=;\n" + SEMICOLONS,
            "Sales in 2018\n\n" + SEMICOLONS,
            "Sales,,\n,,\n" + TABLE,
            TABLE.replace("city,amount", " CITY , Amount"),
            TABLE.replace("Köln", '"Köln,\n""Rhein"""').rstrip(),
            json.dumps(objects, indent=2),
            "\n".join(map(json.dumps, objects)),
        ]
        encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        archives = [gzip.compress(TABLE.encode()), zstd.stdout]
        for data in [*map(str.encode, texts), *map(TABLE.encode, encodings), *archives]:
            with self.subTest(data=data):
                self.assert_reads(data)
        for archive in archives:
            done = predjit("eval", *QUERY, data=archive[:-3])
            self.assertEqual(done.returncode, 3)
            self.assertIn(b"truncated", done.stderr)

    def test_other_styles_name_their_flag(self):
        for flag, text in {
            "--decimal-comma": SEMICOLONS.replace("1234.5", "1.234,5").replace("7.5", "7,5"),
            "--thousands": SEMICOLONS.replace("1234.5", "1,234.5"),
            "--day-first": TABLE.replace("2018-03-16", "16/03/2018"),
        }.items():
            with self.subTest(flag=flag):
                done = predjit("eval", *QUERY, data=text.encode())
                self.assertEqual((done.returncode, done.stdout), (3, b""))
                self.assertIn(flag, done.stderr.decode())
                self.assert_reads(text.encode(), flag)

    def test_no_header(self):
        done = predjit("filter", "--no-header", "-c", "2", "> 2", data=b"a,1\nb,3\n")
        self.assertEqual(done.stdout, b"b,3\n")

    def test_agrees_with_python_across_blocks_and_threads(self):
        for seed in range(4):
            chance = random.Random(seed)
            fields = ["", "a", 'a"b', '"x"y"z', '""', '","', '"\r\n"', '"\n""é"""', "w" * 70]
            text = "a,b\n" + "".join(
                ",".join(chance.choices(fields, k=2)) + chance.choice(["\n", "\r\n", "\r"])
                for _ in range(60_000)
            )
            options = ["-d", "expr", "--format", "csv", "--threads", 1 + seed]
            done = predjit("eval", *options, "b", data=text.encode())
            self.assertEqual(done.returncode, 0, done.stderr)
            cells = [json.loads(line) or "" for line in done.stdout.splitlines()]
            self.assertTrue(cells == [row[1] for row in rows_of(text)[1:]], f"seed {seed}")

    def test_the_ieee_registry(self):
        path, column = "/usr/share/ieee-data/oui.csv", "Organization Name"
        with open(path, encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        expected = [row for row in rows if "gmbh" in row[header.index(column)].lower()]
        self.assertTrue(expected)
        done = predjit("filter", "--tier", "jit", "-c", column, "~ gmbh", path)
        self.assertEqual(rows_of(done.stdout.decode()), [header, *expected])


if __name__ == "__main__":
    unittest.main()
