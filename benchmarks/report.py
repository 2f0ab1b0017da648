"""Writes measured figures into the manual, each kind between its two markers."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGES = (DOCS / "performance.md", DOCS / "measurements.md")


def figure(value: float) -> str:
    """Two significant digits, or all the whole ones: a third would be noise."""
    if value >= 9.95:
        return f"{value:,.0f}"
    return f"{value:#.2g}" if value >= 0.001 else "0"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, in which floats are rounded and None is an empty cell."""

    def cell(value: object) -> str:
        text = figure(value) if isinstance(value, float) else "" if value is None else str(value)
        return text.replace("|", "\\|")

    lines = [f"| {' | '.join(map(cell, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def machine() -> str:
    lines = (line.partition(":") for line in Path("/proc/cpuinfo").read_text().splitlines())
    cpu = {key.strip(): value.strip() for key, _, value in lines}
    flags = cpu.get("flags", cpu.get("Features", "")).split()
    known = {"avx512bw": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}
    vectors = next((name for flag, name in known.items() if flag in flags), "baseline vectors")
    name = cpu.get("model name", platform.machine())
    if "cpu family" in cpu:
        name += f" (family {cpu['cpu family']}, model {cpu['model']})"
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return f"{name} with {vectors}, {os.cpu_count()} cores, {memory:.0f} GiB, {system}"


def write_block(name: str, text: str) -> None:
    begin, end = f"<!-- {name}:begin -->", f"<!-- {name}:end -->"
    block = f"{begin}\n\n{text.strip()}\n\n{end}"
    pages = [page for page in PAGES if begin in page.read_text("utf-8")]
    if len(pages) != 1:
        raise ValueError(f"exactly one page of {DOCS} needs the markers {begin} and {end}")
    written = re.sub(f"(?s){begin}.*?{end}", lambda _: block, pages[0].read_text("utf-8"))
    pages[0].write_text(written, "utf-8")
