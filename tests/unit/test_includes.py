"""Includes between folders go one way."""

import graphlib
import re
import unittest
from collections import defaultdict
from pathlib import Path, PurePath

ROOT = Path(__file__).parents[2]

# A folder includes only itself and those after it.
ORDER = [
    "codegen",
    "engine/api",
    "engine/program",
    "engine/executor",
    "engine/plan",
    "engine/interpreter",
    "engine/dialects",
    "engine/optimizer",
    "engine/ir",
    "engine/columns",
    "engine/matchers",
    "engine/base",
    "engine/include",
    "runtime",
]


def includes(*folders):
    """Each source in the folders, with each file that it includes."""
    found = []
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.[ch]*")):
            for name in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.MULTILINE):
                public = "engine/include/" if name.startswith("predjit/") else ""
                found.append((path.relative_to(ROOT), PurePath(public + name)))
    assert found, folders
    return found


def own_includes(*folders):
    return [(source, target) for source, target in includes(*folders) if (ROOT / target).exists()]


def rank(path):
    return next(place for place, folder in enumerate(ORDER) if path.is_relative_to(folder))


class Includes(unittest.TestCase):
    def assert_none(self, pairs):
        self.assertEqual([f"{source} includes {target}" for source, target in pairs], [])

    def test_the_layers_are_in_order(self):
        pairs = own_includes("codegen", "engine", "runtime")
        self.assert_none(pair for pair in pairs if rank(pair[0]) > rank(pair[1]))

    def test_no_folders_side_by_side_include_each_other(self):
        needs = defaultdict(set)
        for source, target in own_includes("codegen", "engine", "runtime", "tools/cli"):
            parts = enumerate(zip(source.parent.parts, target.parent.parts, strict=False), 1)
            if depth := next((depth for depth, (a, b) in parts if a != b), None):
                needs["/".join(source.parts[:depth])].add("/".join(target.parts[:depth]))
        graphlib.TopologicalSorter(needs).prepare()

    def test_the_runtime_is_used_through_its_c_headers(self):
        pairs = own_includes("codegen", "engine", "tools/cli", "integrations")
        self.assert_none(
            (source, target)
            for source, target in pairs
            if target.is_relative_to("runtime") and target.suffix not in (".h", ".def")
        )

    def test_only_the_jit_and_the_emitter_see_llvm(self):
        self.assert_none(
            (source, target)
            for source, target in includes("codegen", "engine", "runtime", "tools/cli")
            if target.is_relative_to("llvm")
            and source.parent not in (PurePath("codegen/jit"), PurePath("codegen/emit"))
        )

    def test_only_the_program_starts_llvm(self):
        callers = [
            str(path.relative_to(ROOT))
            for path in (ROOT / "engine").rglob("*.cpp")
            if re.search(r"\b(generate|list)_code\(", path.read_text())
        ]
        self.assertEqual(callers, ["engine/program/program.cpp"])


if __name__ == "__main__":
    unittest.main()
