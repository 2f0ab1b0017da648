"""The readers against Python's csv and json, on seeded files of many blocks and odd pieces."""

import csv
import io
import json
import os
import random
import subprocess
import threading
import unittest

from program import PROGRAM, ProgramTest, predjit

FIRST_SEED = int(os.environ.get("PREDJIT_TEST_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + 12)
TEXT_BYTES = 900_000


def write_in_pieces(descriptor, data, chance):
    """Each write is a packet, which one read returns, so each ends a block."""
    with open(descriptor, "wb", buffering=0) as pipe:
        while data:
            data = data[pipe.write(data[: chance.choice([1, 2, 63, 64, 65, 1000, 4096])]) :]


def random_field(chance, delimiter, quoting):
    """As written, and not always well-formed."""
    pieces = ["a", "é", " ", "w" * chance.randrange(90)]
    plain = "".join(chance.choices(pieces, k=chance.randrange(3)))
    if chance.random() >= quoting:
        return plain
    inner = "".join(
        chance.choices([*pieces, '""', delimiter, "\n", "\r", "\r\n"], k=chance.randrange(5))
    )
    if chance.random() < 0.001:
        inner *= 3000
    return chance.choice([f'"{inner}"'] * 6 + [f'"{inner}"x"{plain}', f'x"{plain}', f'x{plain}""'])


def random_json(chance, depth=0):
    kind = chance.randrange(3 if depth > 2 else 5)
    text = "".join(
        chance.choices(["\\", '"', "]", "{", ",", "é", "\n", "w" * 29], k=chance.randrange(9))
    )
    if kind < 3:
        return [text, chance.randrange(-999, 999), chance.choice([True, False, 2.5])][kind]
    items = [random_json(chance, depth + 1) for _ in range(chance.randrange(4))]
    return items if kind == 3 else {f"{text}{index}": item for index, item in enumerate(items)}


# Rows are nearly alike, as in a log, so that filter takes its fast path, which eval does not.
ROW_FORMS = [
    '{"s":%s,"n":%s,"u":{"t":%s},"rest":[%s]}',
    '{ "u": {"t": %s, "s": 1}, "a key of more than sixteen bytes": %s, "s": %s, "n": %s }',
    '{"s":%s,"n":%s,"s":%s,"u.t":%s}',
]
USUAL_VALUES = [
    '"a"',
    '"Köln"',
    '""',
    '"7"',
    '"2018-03-16"',
    f'"{"w" * 130}a"',
    "7",
    "1.50",
    "-3e2",
]
ODD_VALUES = [
    *(
        "null",
        "true",
        "false",
        "0",
        "1e999",
        "18446744073709551615",
        "NaN",
        "-Infinity",
        "[7]",
        '{"t":7}',
        " 7",
    ),
    *(r'"\u0061"', r'"a\"\\"', r'"\ud800"', r'"\x"', r'"\u12"', '"\t"', '"a', '"a"a', '7,"n":8'),
    *("07", "7.", ".7", "-", "+7", "7e", "1.2.3", "tru", "nulll", "", "\udcff", '"\udcff"'),
]
FIELD_TESTS = [
    ["-c", "s", "~ a"],
    ["-c", "n", "? 1.5 ; > 6"],
    ["-w", "u.t", "!%d 16", "-w", "s", "::"],
    ["-c", "u", "~ 7"],
    ["-d", "compare", "$OR[$s == $n, ${u.t} iswcm K*]"],
    ["-d", "expr", "n > 2 or s == 'a'"],
    ["-d", "expr", "s == n"],
    ["-d", "shape", "{'s': 7 | '7' | '', 'n': !empty}"],
    ["-d", "shape", "{'u.t': empty, 's': 'a'}"],
    ["-d", "shape", "{'s': 'a'} | matchAny: 7"],
    ["-d", "capture", "-c", "s", "<a: digit+>"],
]


class Properties(ProgramTest):
    def outputs(self, chance, text, *arguments):
        """From a file, and from a pipe."""
        command = [PROGRAM, *arguments, "--threads", str(chance.choice([1, 2, 3, 8]))]
        reading, writing = os.pipe2(os.O_DIRECT | os.O_CLOEXEC)
        writer = threading.Thread(
            target=write_in_pieces, args=(writing, memoryview(text.encode()), chance)
        )
        writer.start()
        for source in (self.file("input", text), "-"):
            done = subprocess.run(
                [*command, source], stdin=reading, capture_output=True, check=False
            )
            self.assertEqual(done.returncode, 0, done.stderr)
            yield done.stdout.decode()
        writer.join()
        os.close(reading)

    def test_csv(self):
        csv.field_size_limit(10 * TEXT_BYTES)
        for seed in SEEDS:
            chance = random.Random(seed)
            delimiter, quoting = chance.choice(",;\t|"), [0, 0.0002, 0.2, 1][seed % 4]
            names = [f"c{index}" for index in range(chance.choice([2, 3, 40]))]
            ends = chance.choice([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]])
            records, size = [delimiter.join(names) + ends[0]], 0
            while size < TEXT_BYTES:
                fields = (random_field(chance, delimiter, quoting) for _ in names)
                records.append(delimiter.join(fields) + chance.choice(ends))
                size += len(records[-1])
            if seed % 3 == 0:
                records[-1] = records[-1].rstrip("\r\n")
            text = "".join(records)
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))[1:]
            flags = ["--format", "csv", "--delimiter", delimiter]
            with self.subTest(seed=seed):
                for column in (0, len(names) - 1):
                    for output in self.outputs(
                        chance, text, "eval", *flags, "-d", "expr", names[column]
                    ):
                        cells = [json.loads(line) or "" for line in output.split("\n")[:-1]]
                        self.assertTrue(cells == [row[column] for row in rows])
                taken = [
                    record for record, row in zip(records[1:], rows, strict=True) if "a" in row[1]
                ]
                for output in self.outputs(chance, text, "filter", *flags, "-c", "c1", "~~ a"):
                    self.assertTrue(output == "".join([records[0], *taken]))

    def test_csv_with_escapes_padding_and_comments(self):
        for seed in SEEDS[:8]:
            chance = random.Random(seed)
            escapes, pads, comments = (seed >> bit & 1 for bit in range(3))
            pieces = ["a", " ", ",", "\n#", '"', "w" * 61, *["\\"] * escapes]
            values = ['a"a']
            values += ["".join(["a", *chance.choices(pieces, k=5), "a"]) for _ in range(9000)]
            lines = ["b,c\n"]
            for value in values:
                inner = value.replace("\\", "\\\\").replace('"', '\\"' if escapes else '""')
                before, after = (" " * pads * chance.choice([0, 1, 70]) for _ in range(2))
                lines.append(f'1,{before}"{inner}"{after}\n')
                if comments and chance.random() < 0.2:
                    lines.append("#" + "".join(chance.choices([",", '"', "w" * 40], k=4)) + "\n")
            flags = [*["--trim"] * pads, *["--comment=#"] * comments, "--format=csv"]
            with self.subTest(seed=seed):
                for output in self.outputs(
                    chance, "".join(lines), "eval", *flags, "-d", "sql", "c"
                ):
                    self.assertTrue([json.loads(line) for line in output.splitlines()] == values)

    def test_json_rows_that_are_alike(self):
        for seed in SEEDS[:6]:
            chance = random.Random(seed)
            # A byte that is not UTF-8 sends its whole block the plain way, so it is rare.
            odd = ODD_VALUES if seed % 6 == 3 else ODD_VALUES[:-2]
            usual = USUAL_VALUES if seed % 2 else USUAL_VALUES[:6]
            rows = [
                (ROW_FORMS[seed % 3] if chance.random() < 0.95 else chance.choice(ROW_FORMS))
                % tuple(chance.choice(usual if chance.random() < 0.97 else odd) for _ in range(4))
                for _ in range(4000)
            ]
            data = "".join(f"{row}\n" for row in rows).encode(errors="surrogateescape")
            for test in FIELD_TESTS:
                with self.subTest(seed=seed, test=test):
                    tier = ["--tier", chance.choice(["jit", "interpret"])]
                    arguments = [*test, *tier, "--encoding", "utf-8", self.file("rows.jsonl", data)]
                    for mode in ("skip", "fail"):
                        plain, quick = (
                            predjit(command, "--on-error", mode, *arguments)
                            for command in ("eval", "filter")
                        )
                        answers = zip(rows, plain.stdout.splitlines(), strict=False)
                        taken = [
                            row for row, answer in answers if answer not in (b"false", b"null")
                        ]
                        self.assertTrue(quick.stdout.decode().splitlines() == taken)
                        self.assertEqual(
                            (quick.returncode, quick.stderr), (plain.returncode, plain.stderr)
                        )

    def test_json(self):
        for seed in SEEDS[:4]:
            chance = random.Random(seed)
            values = [random_json(chance) for _ in range(8000)]
            indent = chance.choice([None, 1])
            with self.subTest(seed=seed):
                text = json.dumps(values, indent=indent, ensure_ascii=False)
                for output in self.outputs(
                    chance, text, "filter", "--format", "json", "-d", "shape", "!{}"
                ):
                    self.assertTrue(
                        json.loads(output) == [v for v in values if not isinstance(v, dict)]
                    )
                lines = [json.dumps(value) + chance.choice(["\n", "\r\n"]) for value in values]
                maps = "".join(line for line in lines if line.startswith("{"))
                for output in self.outputs(
                    chance, "".join(lines), "filter", "--format", "jsonl", "-d", "shape", "{}"
                ):
                    self.assertTrue(output == maps)


if __name__ == "__main__":
    unittest.main()
