"""Each way of shipping predjit does the main job, in a folder outside the checkout."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[2]
BUILD = Path(os.environ["PREDJIT_BUILD_DIR"])


def run(*command: str | Path, stdin: str = "", cwd: Path | None = None, **variables: str) -> str:
    done = subprocess.run(
        command,
        input=stdin,
        cwd=cwd,
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
    return done.stdout


class ExportedSymbols(unittest.TestCase):
    listed = (HERE / "exported_symbols.txt").read_text().split()

    def test_the_library_exports_the_list(self):
        symbols = run("nm", "-Dj", "--defined-only", BUILD / "lib/libpredjit.so").split()
        # Some linkers give the version itself a symbol.
        self.assertEqual(sorted(s for s in symbols if not s.startswith("PREDJIT_")), self.listed)

    def test_the_header_declares_the_list(self):
        header = (SOURCE / "engine/include/predjit/predjit.h").read_text()
        declared = re.findall(r"^PREDJIT_API[^(]*\b(\w+)\(", header, re.MULTILINE)
        self.assertEqual(sorted(declared), sorted(s.partition("@")[0] for s in self.listed))

    def test_the_library_has_its_version_and_its_own_llvm(self):
        dynamic = run("readelf", "--dynamic", BUILD / "lib/libpredjit.so")
        self.assertRegex(dynamic, r"SONAME.*\[libpredjit\.so\.0\]")
        self.assertNotRegex(dynamic, r"NEEDED.*LLVM")


class Outside(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def check_command_line(self, prefix: Path):
        program = prefix / "bin/predjit"
        command = [program, "filter", "--format", "lines", "--tier", "jit", "%z > +08:00"]
        self.assertEqual(run(*command, stdin="UTC\nAsia/Tokyo\n", cwd=self.folder), "Asia/Tokyo\n")
        self.assertNotIn(str(BUILD), run("ldd", program))
        self.check_parquet(prefix)
        self.assertTrue((prefix / "share/man/man1/predjit.1").is_file())

    def check_parquet(self, prefix: Path):
        program, file = prefix / "bin/predjit", self.folder / "rows.parquet"
        run(program, "where", "n > 1", "-o", file, stdin="n\n1\n2\n3\n")
        self.assertEqual(run(program, "where", "n = '3'", file), "n\n3\n")
        (module,) = prefix.rglob("predjit_columnar.so")
        self.assertNotIn(str(BUILD), run("ldd", module))

    def check_cmake_project(self, *definitions: str):
        project = shutil.copytree(HERE / "consumer", self.folder / "consumer")
        run("cmake", "-S", ".", "-B", "build", "-G", "Ninja", *definitions, cwd=project)
        run("cmake", "--build", "build", "--parallel", str(os.cpu_count()), cwd=project)
        self.assertEqual(run(project / "build/consumer"), "0\n2\n")

    def check_pkg_config(self, prefix: Path):
        """With the program that the manual shows."""
        page = (SOURCE / "docs/embedding.md").read_text()
        program, output = re.search(r"```c\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
        (self.folder / "main.c").write_text(program)
        files = next(prefix.rglob("predjit.pc")).parent
        flags = run("pkg-config", "--cflags", "--libs", "predjit", PKG_CONFIG_PATH=str(files))
        run("cc", "-std=c11", "-Wall", "-Werror", "main.c", *shlex.split(flags), cwd=self.folder)
        self.assertEqual(run(self.folder / "a.out", LD_LIBRARY_PATH=str(files.parent)), output)

    def check_prefix(self, prefix: Path):
        licence = prefix / "share/doc/predjit/licenses/llvm-19-dev.txt"
        self.assertIn("LLVM Exceptions", licence.read_text())
        self.check_command_line(prefix)
        self.check_cmake_project(f"-DCMAKE_PREFIX_PATH={prefix}")
        self.check_pkg_config(prefix)


class Install(Outside):
    def test_a_prefix_works_after_it_is_moved(self):
        run("cmake", "--install", BUILD, "--component", "core", "--prefix", self.folder / "first")
        self.check_prefix((self.folder / "first").rename(self.folder / "second"))


class DebianPackage(Outside):
    def test_the_package_works_and_names_what_it_needs(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("predjit_*.deb")
        run("apt-get", "install", "--simulate", package)
        run("dpkg-deb", "--extract", package, self.folder / "root")
        prefix = self.folder / "root/usr"
        self.check_prefix(prefix)

        relations = run("dpkg-deb", "--field", package, "Depends").split(",")
        needed = {"tzdata"}
        carried = {file.name: file for file in prefix.rglob("*.so*")}
        for file in (prefix / "bin/predjit", *carried.values()):
            for library in re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", file)):
                if library in carried:
                    continue
                owners = run("dpkg-query", "--search", f"*-linux-gnu/{library}")
                needed.add(owners.partition(":")[0])
        self.assertEqual({relation.split()[0] for relation in relations}, needed)


class FetchContent(Outside):
    def test_a_project_builds_the_last_commit(self):
        commit = run("git", "rev-parse", "HEAD", cwd=SOURCE).strip()
        self.check_cmake_project(f"-DURL={SOURCE.as_uri()}", f"-DTAG={commit}")


class PipFromGit(Outside):
    def test_pip_builds_the_last_commit(self):
        commit = run("git", "rev-parse", "HEAD", cwd=SOURCE).strip()
        run(sys.executable, "-m", "venv", self.folder / "venv")
        python = self.folder / "venv/bin/python"
        # With this build's compilers and flags, and relative paths, ccache has the engine already.
        strict = f"cmake.define.PREDJIT_WARNINGS_AS_ERRORS={os.environ['PREDJIT_STRICT']}"
        url = f"git+{SOURCE.as_uri()}@{commit}"
        install = [python, "-m", "pip", "install", f"--config-settings={strict}", url]
        run(*install, TMPDIR=str(self.folder), CCACHE_BASEDIR=str(self.folder))
        check = SOURCE / "integrations/python/tests/without_libraries.py"
        self.assertEqual(run(python, "-I", check, cwd=self.folder), "the package works alone\n")


if __name__ == "__main__":
    unittest.main()
