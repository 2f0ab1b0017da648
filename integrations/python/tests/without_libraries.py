"""Run where the wheel is the only package: it must work alone, and carry its libraries."""

import importlib.metadata
import importlib.util
import sys
from pathlib import Path

import predjit

for library in ("pyarrow", "polars", "pandas", "numpy", "duckdb"):
    assert importlib.util.find_spec(library) is None, f"{library} is installed"

package = Path(predjit.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
assert predjit.__version__ == importlib.metadata.version("predjit")

mapped = {Path(line.split()[-1]) for line in Path("/proc/self/maps").read_text().splitlines()}
for name in ("libpredjit", "libre2", "libsimdjson", "libfmt"):
    folders = {path.parent for path in mapped if path.name.startswith(name)}
    assert folders == {package / "lib"}, (name, folders)

licences = " ".join(path.name for path in (package / "licenses").iterdir())
bundled = [path.name.partition(".")[0] for path in (package / "lib").iterdir()]
for name in {*bundled, "llvm", "fast-float", "unicode", "nanobind", "Apache"} - {"libpredjit"}:
    assert name in licences, (name, licences)

assert predjit.compile("? ^ chrom ; firefox", tier="jit").matches("Chromium")
assert predjit.compile("{'n': 1-3}", "shape", json=True).matches('{"n": 2}')
assert not predjit.compile(r"$name regex /^\d+$/", "compare").matches({"name": "x1"})
print("the package works alone")
