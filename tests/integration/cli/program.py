"""Runs the command line that $PREDJIT names."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["PREDJIT"]
ROOT = Path(__file__).resolve().parents[3]
EVENTS = "examples/events.csv"


def predjit(*arguments, data=b""):
    command = [PROGRAM, *map(str, arguments)]
    data = data.encode() if isinstance(data, str) else data
    return subprocess.run(command, input=data, capture_output=True, cwd=ROOT, check=False)


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name, data):
        (self.folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return self.folder / name

    def assert_says(self, status, message, *arguments, data=b""):
        """Returns what it wrote."""
        done = predjit(*arguments, data=data)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertIn(message, done.stderr.decode())
        return done.stdout.decode()

    def output(self, *arguments, data=b""):
        """Of a run that has nothing to say."""
        done = predjit(*arguments, data=data)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return done.stdout.decode()

    def count(self, *arguments, data=b""):
        return int(self.output("filter", "--count", *arguments, data=data))
