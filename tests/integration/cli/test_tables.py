"""--select and --to, between the formats of text, and folders."""

import csv
import io
import json
import random
import shutil
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ProgramTest

PEOPLE = 'id,name,"city, land"\n1,"Ng, Al",Oslo\n2,"say ""hi""",\n3,Cy,Rome\n'
LOG = "al@7\nnoise\nbo@12\n"
GRAMMAR = "<user: alpha+> '@' <id:# digit+>"


class Tables(ProgramTest):
    def setUp(self):
        super().setUp()
        self.people = self.file("people.csv", PEOPLE)

    def test_select_chooses_and_orders_columns(self):
        written = self.output("where", "id > 1", "--select", '"city, land",id', self.people)
        self.assertEqual(written, '"city, land",id\n,2\nRome,3\n')

    def test_an_unknown_column_is_refused_with_a_hint(self):
        arguments = ("where", "id > 1", "--select", "nmae", self.people)
        self.assertEqual(self.assert_says(2, "did you mean 'name'?", *arguments), "")

    def test_a_table_without_matches_has_its_header(self):
        self.assertEqual(self.output("where", "id > 9", "--select", "name", self.people), "name\n")

    def test_csv_becomes_json_lines(self):
        written = self.output("where", "id = 2", "--to", "jsonl", "--type", "id=long", self.people)
        self.assertEqual(json.loads(written), {"id": 2, "name": 'say "hi"', "city, land": None})

    def test_json_lines_become_csv(self):
        rows = '{"a": 1, "b": {"c": "x,y"}}\n{"a": 2.50, "b": null}\n'
        written = self.output("where", "a > 0", "--select", "a,b.c", "--to", "csv", data=rows)
        self.assertEqual(written, 'a,b.c\n1,"x,y"\n2.50,\n')

    def test_a_key_that_has_no_column_is_not_lost_in_silence(self):
        rows = self.file("rows.jsonl", '{"a": 1}\n' * 2_000_000 + '{"a": 2, "late": 3}\n')
        self.assert_says(3, "'late'", "where", "a = 2", "--to", "csv", rows)

    def test_the_fields_of_capture_become_columns(self):
        written = self.output("filter", "-d", "capture", GRAMMAR, "--to", "csv", data=LOG)
        self.assertEqual(written, "user,id\nal,7\nbo,12\n")

    def test_eval_adds_a_column(self):
        written = self.output(
            "eval", "-d", "expr", "id * 2", "--select", "id", "--to", "csv", self.people
        )
        self.assertEqual(written, "id,value\n1,2\n2,4\n3,6\n")

    def test_any_text_reads_back_the_same(self):
        generator = random.Random(1)
        pieces = ["a", " ", ",", '"', "\t", "\n", "\r", "\\", "é", ";", "#", "\ufeff"]
        texts = ["".join(generator.choices(pieces, k=generator.randrange(5))) for _ in range(2000)]
        for names in (["a"], ["a", "b"]):
            rows = [{name: text if name == "a" else "x" for name in names} for text in texts]
            given = self.file("texts.jsonl", "".join(json.dumps(row) + "\n" for row in rows))
            for kind, delimiter in (("csv", ","), ("tsv", "\t")):
                with self.subTest(kind=kind, names=names):
                    written = self.output("where", "true", "--to", kind, given)
                    reader = csv.DictReader(io.StringIO(written, newline=""), delimiter=delimiter)
                    self.assertTrue(list(reader) == rows)
                    again = self.file(f"again.{kind}", written)
                    lines = self.output("where", "true", "--to", "jsonl", again).split("\n")[:-1]
                    self.assertTrue(list(map(json.loads, lines)) == rows)

    def test_an_extension_that_does_not_fit_is_warned_of(self):
        out = self.folder / "out.jsonl"
        self.assert_says(0, "out.jsonl gets CSV", "where", "id = 3", "-o", out, self.people)
        self.assertEqual(out.read_text(), 'id,name,"city, land"\n3,Cy,Rome\n')

    def test_a_folder_means_its_files_in_order(self):
        (self.folder / "parts/deeper").mkdir(parents=True)
        self.file("parts/b.csv", "n\n2\n")
        self.file("parts/a.csv", "n\n1\n")
        self.file("parts/deeper/c.csv", "n\n3\n")
        self.file("parts/_SUCCESS", "no table")
        self.assertEqual(self.output("where", "n > 0", self.folder / "parts"), "n\n1\n2\n3\n")

    def test_without_the_module_only_parquet_is_missing(self):
        for library in Path(PROGRAM).parents[1].glob("lib/libpredjit.so*"):
            shutil.copy(library, self.folder)
        program = shutil.copy(PROGRAM, self.folder)

        def run(*arguments):
            command = [program, "where", "id = 3", self.people, *arguments]
            environment = {"LD_LIBRARY_PATH": self.folder}
            return subprocess.run(command, capture_output=True, env=environment, check=False)

        self.assertEqual(run("--count").stdout, b"1\n")
        done = run("-o", self.folder / "out.parquet")
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"need the module with Apache Arrow", done.stderr)
        self.assertFalse((self.folder / "out.parquet").exists())


if __name__ == "__main__":
    unittest.main()
