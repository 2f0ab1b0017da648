"""Ranges, coercion and order, against npm's semver, which is installed into the given folder."""

import pathlib
import random
import re
import subprocess
import sys

from driver import ask, check

PACKAGE = "semver@7.8.6"
PAIRS = 100_000
LARGE = ["9007199254740990", "9007199254740991", "9007199254740992", "1" + "0" * 16, "9" * 20]
IDENTIFIERS = ["0", "1", "2", "10", "alpha", "beta", "rc", "A", "0a", "-", "x", "v", "dev"]
OPERATORS = ["", "", "=", "<", "<=", ">", ">=", ">=", "^", "^", "~", "~", "~>"]
NOISE = [*" \t\u00a0\ufeff\u0085.-+*xXv=<>^~|01a", "", " - ", "||", "  ", " +b ", "é"]
rng = random.Random(4)


def sometimes(chance, *choices):
    return rng.choice(choices) if rng.random() < chance else ""


def number():
    return sometimes(0.01, *LARGE, "01", "00") or rng.choice("0000011111222") + sometimes(0.03, "0")


def suffix(chance):
    identifiers = ".".join(rng.choices(IDENTIFIERS, k=rng.choice([1, 1, 2, 3])))
    identifiers = sometimes(0.02, "01", "a" * rng.randint(245, 255)) or identifiers
    return sometimes(chance, "-" + identifiers) + sometimes(0.08, "+b", "+001.x-y")


def damage(text, chance):
    while rng.random() < chance:
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice(NOISE) + text[at + rng.choice([0, 0, 1]) :]
    return text


def version(release=None):
    release = release or ".".join(number() for _ in range(3))
    padded = sometimes(0.08, "v", " ", " v", "=", "\ufeff") + release + suffix(0.35)
    return damage(padded + sometimes(0.03, " ", "\u2003"), 0.06)


def partial(release):
    parts = release.split(".") if rng.random() < 0.4 else [number() for _ in range(3)]
    parts = [
        sometimes(0.08, "x", "X", "*") or part for part in parts[: rng.choice([1, 2, 3, 3, 3])]
    ]
    prefix = sometimes(0.08, "v", "v", "=", "v=", "v ", "= ")
    return prefix + ".".join(parts) + suffix(0.35 if len(parts) == 3 else 0.02)


def alternative(release):
    if rng.random() < 0.15:
        return f"{partial(release)} - {partial(release)}"
    return " ".join(
        rng.choice(OPERATORS) + sometimes(0.15, " ", "  ") + partial(release)
        for _ in range(sometimes(0.98, 1, 1, 1, 2, 2, 3) or 0)
    )


def satisfies():
    release = ".".join(number() for _ in range(3))
    alternatives = [alternative(release) for _ in range(rng.choice([1, 1, 2, 3]))]
    source = damage(rng.choice(["||", " || "]).join(alternatives), 0.2)
    return "satisfies", source, version(sometimes(0.6, release))


def strict():
    release = ".".join(number() for _ in range(3))
    return "strict", version(release), version(sometimes(0.7, release))


def coerced():
    def loose():
        numbers = ".".join(number() for _ in range(rng.randint(0, 5)))
        before = sometimes(0.3, "v", "release ", "r9-", "é.", LARGE[-1] + ".")
        return damage(before + numbers + suffix(0.2), 0.3)

    return "coerced", loose(), loose()


def within_npm_limits(question):
    """Strict SemVer has no greatest number and no greatest length."""
    return all(len(text) <= 256 and not re.search("[0-9]{16}", text) for text in question[1:])


folder = pathlib.Path(sys.argv[2]) / PACKAGE
module = folder / "node_modules" / "semver"
if not module.exists():
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["npm", "install", "--no-audit", "--prefix", folder, PACKAGE], check=True)
npm = ["node", pathlib.Path(__file__).with_name("semver_answers.js"), module.resolve()]

for generate in (satisfies, coerced, strict):
    questions = []
    while len(questions) < PAIRS:
        question = generate()
        if generate is not strict or within_npm_limits(question):
            questions.append(question)
    check(generate.__name__, zip(questions, ask(questions, npm), strict=True))
