"""A JSON grammar must accept the same generated documents as Python's strict parser.

usage: json_grammar.py PREDJIT GRAMMAR
"""

import json
import random
import subprocess
import sys
from pathlib import Path

DOCUMENTS = 20_000
CHARACTERS = 'ab /"\\\b\n\t\x00\x1f\x7féü\u2028😀'
SPLINTERS = [*'{}[],:"\\ \t\n\r\f\x00-+.eE019uaF/\u00a0é', "true", "null", "NaN", "Infinity", "//"]


def random_text(rng):
    return "".join(rng.choices(CHARACTERS + "xyz" * 9, k=rng.choice([0, 1, 3, 8, 70])))


def random_value(rng, depth):
    kind = rng.randrange(8 if depth else 5)
    if kind == 0:
        return rng.choice([True, False, None])
    if kind == 1:
        return rng.randint(-(10 ** rng.randrange(22)), 10 ** rng.randrange(22))
    if kind == 2:
        return rng.uniform(-1, 1) * 10 ** rng.randint(-30, 30)
    if kind <= 4:
        return random_text(rng)
    items = [random_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    return items if kind == 5 else {random_text(rng): item for item in items}


def random_document(rng):
    value = random_value(rng, rng.randrange(5))
    for _ in range(rng.choice([0] * 99 + [600])):
        value = [value]
    indent = rng.choice([None, None, 0, " \t"])
    text = json.dumps(value, ensure_ascii=rng.random() < 0.5, indent=indent)
    for _ in range(rng.choice([0, 1, 1, 2])):
        place = rng.randint(0, len(text))
        text = text[:place] + rng.choice(["", *SPLINTERS]) + text[place + rng.randrange(2) :]
    return text


def refuse_constant(name):
    raise ValueError(name)


def is_json(text):
    try:
        json.loads(text, parse_constant=refuse_constant)
    except ValueError:
        return False
    return True


def main():
    predjit, grammar = sys.argv[1], Path(sys.argv[2]).read_text(encoding="utf-8")
    sys.setrecursionlimit(5000)
    rng = random.Random(5)
    documents = [random_document(rng) for _ in range(DOCUMENTS)]
    expected = [is_json(document) for document in documents]
    if not 0.2 < sum(expected) / DOCUMENTS < 0.8:
        sys.exit(f"the sample is one-sided: {sum(expected)} of {DOCUMENTS} are JSON")
    rows = "".join(json.dumps(document) + "\n" for document in documents).encode()
    failed = 0
    for tier in ("interpret", "jit"):
        command = [predjit, "eval", "-d", "capture", "--format", "jsonl", "--tier", tier, grammar]
        answers = subprocess.run(command, input=rows, stdout=subprocess.PIPE, check=True).stdout
        for document, valid, answer in zip(documents, expected, answers.split(), strict=True):
            if answer != (b"{}" if valid else b"null"):
                failed += 1
                print(f"[{tier}] {document[:200]!r} is JSON: {valid}, but got {answer!r}")
    print(f"{sum(expected)} of {DOCUMENTS} documents are JSON; {failed} answers differ")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
