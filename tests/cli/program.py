"""Runs the command line that $PREDJIT names."""

import os
import subprocess
from pathlib import Path

PROGRAM = os.environ["PREDJIT"]
ROOT = Path(__file__).resolve().parents[2]


def predjit(*arguments, data=b""):
    command = [PROGRAM, *map(str, arguments)]
    return subprocess.run(command, input=data, capture_output=True, cwd=ROOT, check=False)
