"""The case tables and white space, for every character, against the Unicode Character Database."""

import collections
import pathlib
import sys

from driver import ask


def rows(name):
    for line in pathlib.Path(sys.argv[2], name).read_text(encoding="utf-8").splitlines():
        if data := line.partition("#")[0].strip():
            yield [field.strip() for field in data.split(";")]


def mapping(table, field):
    return {int(row[0], 16): int(row[field], 16) for row in table if row[field]}


characters = list(rows("UnicodeData.txt"))
upper, lower = mapping(characters, 12), mapping(characters, 13)
fold = mapping((row for row in rows("CaseFolding.txt") if row[1] in "CS"), 2)
spaces = set()
for span, name in rows("PropList.txt"):
    if name == "White_Space":
        ends = [int(end, 16) for end in span.split("..")]
        spaces.update(range(ends[0], ends[-1] + 1))
others = collections.defaultdict(list)
for c, target in sorted(fold.items()):
    others[target].append(c)

expected = {}
for c in {*upper, *lower, *fold, *fold.values(), *spaces}:
    target = fold.get(c, c)
    expected[c] = [target, lower.get(c, c), upper.get(c, c), c in spaces, target, *others[target]]
actual = {}
for entry in ask([("characters",)])[0].split(";")[:-1]:
    c, *fields = map(int, entry.split())
    actual[c] = fields[:5] + sorted(fields[5:])

wrong = sorted(c for c in {*expected, *actual} if expected.get(c) != actual.get(c))
print(f"{len(expected)} characters, {len(wrong)} wrong")
if wrong:
    sys.exit("\n".join(f"U+{c:04X}: {expected.get(c)}, got {actual.get(c)}" for c in wrong[:20]))
