"""The commands of the manual's console blocks print what stands below them."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from program import PROGRAM, ROOT


def examples(page):
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.S | re.M):
        for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
            yield re.fullmatch(r"((?:.*[\\|]\n)*.*)\n([\s\S]*)", example).groups()


class Docs(unittest.TestCase):
    def test_examples(self):
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
        found = [(page, *example) for page in pages for example in examples(page)]
        self.assertTrue(found)
        for page, command, expected in found:
            with self.subTest(page=page.name, command=command):
                done = subprocess.run(
                    ["bash", "-c", command],
                    cwd=ROOT,
                    env={**os.environ, "PATH": path},
                    input=b"",
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    check=False,
                )
                # So an example has no warning unless it shows one.
                self.assertEqual(done.stdout.decode(), expected)


if __name__ == "__main__":
    unittest.main()
