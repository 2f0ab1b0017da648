"""One connection to each host, with the extension loaded, behind one interface."""

import ctypes
import json
import os
import pwd
import shutil
import subprocess
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path


class SqlError(Exception):
    """The host's ordinary error."""


class Connection(ABC):
    pid: int  # of the process that runs the statements

    @abstractmethod
    def query(self, sql: str) -> list[str]:
        """The rows of one statement, with `|` between columns and NULL spelled out."""

    @abstractmethod
    def run_all(self, statements: Iterable[str]) -> None:
        """Runs each statement, whether or not an earlier one failed."""

    @abstractmethod
    def query_with_parameters(self, sql: str, *rounds: tuple[str, ...]) -> list[str]:
        """Runs a statement with text parameters $1, $2... once for each round of values."""

    @abstractmethod
    def close(self) -> None: ...

    def value(self, sql: str) -> str:
        return "\n".join(self.query(sql))

    def text(self, value: str) -> str:
        return "'" + value.replace("'", "''") + "'"

    def json(self, text: str) -> str:
        return f"CAST({self.text(text)} AS json)"

    def literal(self, value: object) -> str:
        if value is None:
            return "NULL"
        if isinstance(value, bool):
            return str(value)
        if isinstance(value, int):
            return f"CAST({self.text(str(value))} AS bigint)"
        if isinstance(value, float):
            return f"CAST({self.text(repr(value))} AS double precision)"
        if isinstance(value, str):
            return self.text(value)
        return self.json(json.dumps(value, ensure_ascii=False))

    def cpu_seconds(self) -> float:
        clock = ctypes.c_int()
        if ctypes.CDLL(None).clock_getcpuclockid(self.pid, ctypes.byref(clock)) != 0:
            raise ConnectionError("the host has gone")
        return time.clock_gettime(clock.value)

    def private_memory_bytes(self) -> int:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return 1024 * int(status.split("RssAnon:")[1].split()[0])


class Shell(Connection):
    """A host's own command line, driven through pipes."""

    END = "end-of-answer"
    print_command: str
    read_command: str
    error_marks: tuple[str, ...]

    def __init__(self, command: list[str]) -> None:
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PGCLIENTENCODING": "UTF8"},
        )
        self.pid = self.process.pid

    def send(self, commands: str) -> list[str]:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(f"{commands}\n{self.print_command} {self.END}\n".encode())
        self.process.stdin.flush()
        lines: list[str] = []
        for line in self.process.stdout:
            if line == f"{self.END}\n".encode():
                return lines
            lines.append(line.decode(errors="replace").removesuffix("\n"))
        raise ConnectionError("\n".join(["the host has gone", *lines]))

    def checked(self, commands: str) -> list[str]:
        lines = self.send(commands)
        if any(line.startswith(self.error_marks) for line in lines):
            raise SqlError("\n".join(lines))
        return lines

    def query(self, sql: str) -> list[str]:
        return self.checked(f"{sql};")

    def run_all(self, statements: Iterable[str]) -> None:
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as script:
            script.writelines(f"{statement};\n" for statement in statements)
            script.flush()
            self.send(f"{self.read_command} {script.name}")

    def close(self) -> None:
        self.process.communicate()


class Sqlite(Shell):
    print_command = ".print"
    read_command = ".read"
    error_marks = ("Runtime error", "Parse error", "Error")

    def __init__(self, build: Path, database: str = ":memory:") -> None:
        super().__init__(["sqlite3", "-batch", "-init", os.devnull, "-nullvalue", "NULL", database])
        self.checked(f".load '{build}/lib/predjit_sqlite'")

    def text(self, value: str) -> str:
        # The shell would drop a carriage return at the end of a line.
        return super().text(value) if value.isprintable() else f"('' || x'{value.encode().hex()}')"

    def json(self, text: str) -> str:
        return f"json({self.text(text)})"

    def literal(self, value: object) -> str:
        return self.json(json.dumps(value)) if isinstance(value, bool) else super().literal(value)

    def query_with_parameters(self, sql: str, *rounds: tuple[str, ...]) -> list[str]:
        self.checked(".parameter init")
        rows = []
        for values in rounds:
            for number, value in enumerate(values, 1):
                self.query(
                    f"REPLACE INTO sqlite_parameters VALUES ('${number}', {self.text(value)})"
                )
            rows += self.query(sql)
        return rows


class PostgresServer:
    """A server of its own, which listens only on a socket in a private folder."""

    def __init__(self, build: Path, *settings: str) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="predjit-postgres-"))
        # The server refuses to run as root.
        self.user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        if self.user:
            os.chown(self.folder, self.user.pw_uid, self.user.pw_gid)
        other = os.environ.get("PREDJIT_POSTGRES")  # VERSION=PREFIX
        own_settings = (
            self.install_in_copy(build, *other.split("=", 1))
            if other
            else self.install_for_debian(build)
        )
        self.run("initdb", "-NA", "trust", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8")
        lines = [
            "listen_addresses = ''",
            f"unix_socket_directories = '{self.folder}'",
            *own_settings,
            "fsync = off",
            "timezone = 'UTC'",
            *settings,
        ]
        with (self.folder / "data/postgresql.conf").open("a") as configuration:
            configuration.write("\n".join(lines))
        self.run("pg_ctl", "start", "--log", "log")
        self.databases = 0

    def install_for_debian(self, build: Path) -> list[str]:
        self.programs = Path(subprocess.check_output(["pg_config", "--bindir"], text=True).strip())
        subprocess.run(
            ["cmake", "--install", build, "--component", "postgres"],
            env={**os.environ, "DESTDIR": f"{self.folder}/installed"},
            stdout=subprocess.DEVNULL,
            umask=0o022,
            check=True,
        )
        return [f"extension_destdir = '{self.folder}/installed'"]  # Debian's addition

    def install_in_copy(self, build: Path, version: str, prefix: str) -> list[str]:
        """A server finds its extensions beside itself, so the whole of it is copied."""
        copy = shutil.copytree(prefix, self.folder / "package/server")
        self.programs = copy / "bin"
        # PyPI's wheel keeps the server's libraries two folders further up.
        for libraries in Path(prefix).parents[1].glob("*.libs"):
            shutil.copytree(libraries, self.folder / libraries.name)
        shutil.copy(build / f"lib/postgres{version}/predjit.so", copy / "lib/postgresql")
        for path in (Path(__file__).parents[3] / "integrations/postgres").glob("predjit*"):
            shutil.copy(path, copy / "share/postgresql/extension")
        return []

    def run(self, program: str, *arguments: str) -> None:
        subprocess.run(
            [self.programs / program, "-D", "data", *arguments],
            cwd=self.folder,
            user=self.user.pw_uid if self.user else None,
            group=self.user.pw_gid if self.user else None,
            extra_groups=[] if self.user else None,
            stdout=subprocess.DEVNULL,
            check=True,
        )

    def create_database(self, options: str = "") -> str:
        """The name of a new database that has the extension."""
        self.databases += 1
        name = f"database{self.databases}"
        for database, sql in (
            ("postgres", f"CREATE DATABASE {name} {options}"),
            (name, "CREATE EXTENSION predjit"),
        ):
            connection = Postgres(self, database)
            connection.query(sql)
            connection.close()
        return name

    def close(self) -> None:
        self.run("pg_ctl", "stop", "--mode", "immediate")
        shutil.rmtree(self.folder)


class Postgres(Shell):
    print_command = "\\echo"
    read_command = "\\include"
    error_marks = ("ERROR:", "FATAL:")

    def __init__(self, server: PostgresServer, database: str) -> None:
        address = ["-h", str(server.folder), "-U", "postgres", "-d", database]
        super().__init__([str(server.programs / "psql"), "-XqAt", "-P", "null=NULL", *address])
        self.pid = int(self.value("SELECT pg_backend_pid()"))

    def text(self, value: str) -> str:
        if value.isprintable():
            return super().text(value)
        return "E'" + "".join(f"\\U{ord(character):08x}" for character in value) + "'"

    def query_with_parameters(self, sql: str, *rounds: tuple[str, ...]) -> list[str]:
        self.query("SET plan_cache_mode = force_generic_plan")
        self.query(f"PREPARE prepared({', '.join('text' for _ in rounds[0])}) AS {sql}")
        calls = (f"EXECUTE prepared({', '.join(map(self.text, values))})" for values in rounds)
        rows = [row for call in calls for row in self.query(call)]
        self.query("DEALLOCATE prepared")
        return rows


class Duckdb(Connection):
    def __init__(self, build: Path, database: str = ":memory:") -> None:
        import duckdb

        self.pid = os.getpid()
        self.error = duckdb.Error
        self.connection = duckdb.connect(
            database,
            config={"allow_unsigned_extensions": True, "autoinstall_known_extensions": False},
        )
        self.query("SET enable_progress_bar = false")
        self.query(f"LOAD '{build}/lib/predjit.duckdb_extension'")

    def query(self, sql: str, parameters: tuple[str, ...] = ()) -> list[str]:
        def spelled(value: object) -> str:
            if isinstance(value, bool):
                return str(value).lower()
            return "NULL" if value is None else str(value)

        try:
            rows = self.connection.execute(sql, parameters).fetchall()
        except self.error as error:
            raise SqlError(str(error)) from None
        return ["|".join(map(spelled, row)) for row in rows]

    def run_all(self, statements: Iterable[str]) -> None:
        for statement in statements:
            try:
                self.query(statement)
            except SqlError:
                continue

    def query_with_parameters(self, sql: str, *rounds: tuple[str, ...]) -> list[str]:
        return [row for values in rounds for row in self.query(sql, values)]

    def close(self) -> None:
        self.connection.close()
