"""The sessions of docs/python.md give the output that they show."""

import doctest
import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[3] / "docs"


def run_examples(page, names):
    blocks = re.findall(r"(?s)```python\n(.*?)```", (DOCS / page).read_text("utf-8"))
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), names, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert results.failed == 0 and results.attempted >= len(blocks) > 0


def test_python_page():
    run_examples("python.md", {})
