"""Numbers in text, against a regular expression and Python's int and float."""

import random
import re
import struct

from driver import NULL, check

SPACES = " \u00a0\u202f"
SEPARATORS = {"": "", "g": ",'" + SPACES, "c": "." + SPACES, "cg": ".'" + SPACES}
EDGES = [0, 2**53 + 1, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 1, 2**64, 10**15, 10**19, 10**400]
EDGES += [10**38 - 1, 10**38]
rng = random.Random(1)


def expected(flags, text):
    text = text.strip(" \t\r\f\v").replace("\u2212", "-")
    for mark in SEPARATORS[flags]:
        group = f"{re.escape(mark)}[0-9]{{3}}(?![0-9])"
        if whole := re.match(f"[-+]?[1-9][0-9]{{0,2}}(?:{group})+", text):
            text = whole[0].replace(mark, "") + text[whole.end() :]
            break
    if "c" in flags:
        text = text.translate(str.maketrans(".,", ",."))
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
        return NULL
    if re.fullmatch("[-+]?[0-9]+", text) and abs(int(text)) < 10**38:
        return str(int(text))
    return f"bits {struct.unpack('q', struct.pack('d', float(text)))[0]}"


def digits():
    return "".join(rng.choices("0123456789", k=rng.choice([0, 1, 1, 2, 3, 7, 8, 15, 16, 19, 200])))


def number(flags):
    whole = rng.choice([digits(), digits(), str(rng.choice(EDGES))])
    if whole and flags and rng.random() < 0.6:
        whole = f"{int(whole):,}".replace(",", rng.choice(".,'" + SPACES))
    text = rng.choice(["", "", "-", "+", " ", "\t-", "00", "\u2212"]) + whole
    if rng.random() < 0.5:
        text += ("," if "c" in flags else ".") + digits()
    if rng.random() < 0.3:
        text += rng.choice(["e", "E+", "e-", "e\u2212"]) + rng.choice(
            [digits(), str(rng.randrange(330))]
        )
    if rng.random() < 0.2:
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice([*" .,-+ex_'٣", "", "inf", "nan"]) + text[at + 1 :]
    return text + rng.choice(["", "", "", " \r"])


questions = [(flags, number(flags)) for flags in SEPARATORS for _ in range(10_000)]
check("numbers", ((("number", *question), expected(*question)) for question in questions))
