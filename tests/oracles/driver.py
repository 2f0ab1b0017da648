"""Talks to driver.cpp, whose path is the first argument of every oracle."""

import collections
import os
import subprocess
import sys

NULL = "-"


def ask(questions, command=None, **environment):
    """The answer to each question, which is a tuple of a command and its arguments."""
    lines = "".join("\x1f".join(map(str, question)) + "\n" for question in questions)
    output = subprocess.run(
        command or [sys.argv[1]],
        input=lines.encode(),
        stdout=subprocess.PIPE,
        check=True,
        env=os.environ | environment,
    ).stdout
    return output.decode().split("\n")[:-1]


def check(title, cases, **environment):
    """Exits with an error unless each case, a question and an answer, holds."""
    cases = list(cases)
    answers = ask((question for question, _ in cases), **environment)
    wrong = [
        f"{question!r}: expected {expected!r}, got {answer!r}"
        for (question, expected), answer in zip(cases, answers, strict=True)
        if answer != expected
    ]
    counts = collections.Counter(answers)
    spread = dict(counts) if len(counts) < 5 else f"{len(counts)} different answers"
    print(f"{title}: {len(cases)} cases, {len(wrong)} wrong; {spread}")
    if wrong or not cases:
        sys.exit("\n".join(wrong[:20]) or "no cases")
