"""The readers against Python's csv and json, on seeded files of many blocks and odd pieces."""

import csv
import io
import json
import os
import random
import subprocess
import threading
import unittest

from program import PROGRAM, ProgramTest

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
