import os
import unittest
from pathlib import Path

from common import BUILD, HostTests
from connections import Postgres, PostgresServer

FORCE_JIT = "SET jit = on; " + "; ".join(
    f"SET jit_{step}above_cost = 0" for step in ("", "optimize_", "inline_")
)
FORCE_PARALLEL = (
    "SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0"
)
IS_NOW = "predjit_expr('datetime::now() == t', 't', statement_timestamp())"


class PostgresTest(HostTests, unittest.TestCase):
    page = "postgres.md"

    @classmethod
    def setUpClass(cls):
        cls.server = PostgresServer(BUILD)
        cls.addClassCleanup(cls.server.close)

    def connect(self, options=""):
        self.database = self.server.create_database(options)
        return Postgres(self.server, self.database)

    def replace_connection(self, connection):
        self.db = connection
        self.addCleanup(connection.close)

    def test_types(self):
        self.db.query("CREATE TYPE mood AS ENUM ('calm'); CREATE DOMAIN small AS smallint")
        for value, condition in {
            "true": "v",
            "-7::small": "v + 1 == -6",
            "3000000000": "v == 3000000000",
            "1.5::real": "v == 1.5",
            "12.25::numeric": "v == 12.25",
            "9007199254740993::numeric": "v % 2 == 1",
            "0.1::real": "v == 0.1 and match::text(v, '0.1')",
            "89014103211118510721::numeric": "v % 2 == 1 and match::text(v, '$ 721')",
            "12345678901234567.88": "v < 12345678901234567.89",
            "1e30::numeric": "v > 1e29",
            "'ab'::char(5)": "v == 'ab'",
            "'ab'::varchar": "v == 'ab'",
            "'ab'::bytea": "v == 'ab'",
            "'calm'::mood": "v == 'calm'",
            "'10.0.0.1'::inet": "v == '10.0.0.1'",
            "date '1969-07-20'": "v == datetime::parse('1969-07-20')",
            "timestamp '2018-03-16 18:22:35.25'": "v == datetime::parse('2018-03-16T18:22:35.25')",
            "timestamptz '2018-03-16 18:00+02'": "datetime::get-hour(v) == 16",
            "interval '1 month 2 hours'": "v == timespan::from-hours(722)",
            """'{"a": 2}'::jsonb""": "v.a == 2",
            "ROW(1, 'x')": "v.f2 == 'x'",
        }.items():
            with self.subTest(value):
                self.assertTrue(
                    self.truth(f"predjit_expr({self.db.text(condition)}, 'v', {value})")
                )
        self.assertTrue(self.truth("predjit_text(ARRAY[1, 2], '== [1,2]')"))
        self.assertTrue(self.truth("predjit_shape('[1, 2]'::jsonb, 'matchAny: 2')"))
        self.assert_fails("SELECT predjit_expr('a', VARIADIC ARRAY['a', 'b'])", "VARIADIC")

    def test_sql_has_exact_values(self):
        for value, condition in {
            "0.1::real": "v = 0.1",
            "12345678901234567890.10::numeric(22, 2)": "v + 0.2 = 12345678901234567890.3",
            "'ab'::bytea": "v = 'ab' AND length(v) = 2",
            "time '12:30:00.5'": "v > '12:30' AND hour(v) = 12",
            "timestamp '2018-03-16 18:22:35.000001'": "v > '2018-03-16 18:22:35'",
            "timestamptz '2018-03-16 18:00:00+02'": "hour(v AT TIME ZONE 'Asia/Tokyo') = 1",
            "interval '1 month'": "DATE '2024-01-31' + v = '2024-02-29'",
        }.items():
            with self.subTest(value):
                self.assertTrue(self.truth(f"predjit_sql({self.db.text(condition)}, 'v', {value})"))

    def test_an_upgrade_keeps_what_version_1_0_stored(self):
        self.db.query("DROP EXTENSION predjit; CREATE EXTENSION predjit VERSION '1.0'")
        self.db.query(
            "CREATE TABLE t AS SELECT n::text AS s FROM generate_series(1, 100) AS n; "
            "CREATE INDEX small ON t (s) WHERE predjit_shape(s, '1..9'); "
            "CREATE VIEW sevens AS SELECT s FROM t WHERE predjit_text(s, '$ 7')"
        )
        self.assert_fails("SELECT predjit_sql('true')", "does not exist")
        self.db.query("ALTER EXTENSION predjit UPDATE; SET enable_seqscan = off")
        self.assertEqual(self.count("t", "predjit_shape(s, '1..9')"), 9)
        self.assertEqual(self.count("sevens", "predjit_sql('s::int > 50', 's', s)"), 5)

    def test_toasted_values(self):
        self.db.query(
            "CREATE TABLE t AS SELECT repeat('a', 100000) || 'end' AS s UNION ALL "
            "SELECT string_agg(md5(n::text), '') || 'end' FROM generate_series(1, 3000) AS n"
        )
        self.assertEqual(self.count("t", "predjit_text(s, '$$ end')"), 2)

    def test_server_encodings(self):
        for encoding in ("LATIN1", "EUC_JP", "SQL_ASCII"):
            with self.subTest(encoding):
                options = f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
                self.replace_connection(self.connect(options))
                self.assertTrue(self.truth("predjit_text('MÜNCHEN', 'münchen ; : 7')"))
                self.assertTrue(self.truth("predjit_expr('größe > 1', 'größe', 2)"))
                captured = self.db.value("SELECT predjit_capture('äö', '<é: any> any')")
                self.assertEqual(captured, '{"é":"ä"}')
                self.assert_fails("SELECT predjit_expr('größe > 1')", "größe")
                self.assert_fails(
                    r"SELECT predjit_expr('int::parse(v) > 1', 'v', '\xff'::bytea)", "predjit_expr"
                )

    def test_errors_have_their_sqlstate(self):
        self.db.send("\\set VERBOSITY sqlstate")
        self.assert_fails("SELECT predjit_text('a', '%Q 1')", "22023")
        self.assert_fails("SELECT predjit_expr('1 / a > 0', 'a', 0)", "22000")
        for value in ("date 'infinity'", "timestamp '-infinity'", "interval '99999 years'"):
            self.assert_fails(f"SELECT predjit_expr('v == v', 'v', {value})", "22008")

    def test_now_is_the_time_of_the_statement(self):
        self.db.query(
            "CREATE FUNCTION is_now() RETURNS boolean LANGUAGE plpgsql AS "
            f"$$ BEGIN RETURN {IS_NOW}; END $$"
        )
        self.db.query("BEGIN")
        for _ in range(2):
            self.assertTrue(self.truth(f"{IS_NOW} AND is_now() FROM pg_sleep(0.01)"))

    def test_a_source_that_changes_in_a_loop(self):
        self.db.query(
            "CREATE FUNCTION above() RETURNS int LANGUAGE plpgsql AS $$ "
            "DECLARE total int = 0; rule text; BEGIN FOR i IN 1..10 LOOP rule = '> ' || i; "
            "total = total + predjit_text('5', rule)::int; END LOOP; RETURN total; END $$"
        )
        self.assertEqual(self.db.value("SELECT above()"), "4")

    def test_only_what_cannot_read_the_time_may_be_indexed(self):
        self.fill("t", "s text", [("1",)])
        self.db.query("CREATE INDEX ON t (s) WHERE predjit_shape(s, '1')")
        self.db.query("CREATE INDEX ON t ((predjit_capture(s, '<n: any>') ->> 'n'))")
        self.assert_fails("CREATE INDEX ON t (s) WHERE predjit_text(s, '1')", "IMMUTABLE")

    def test_parallel_workers(self):
        self.fill_numbers(100_000)
        self.db.query(f"{FORCE_PARALLEL}; SET parallel_leader_participation = off")
        # The reference to n keeps the test of the time in the workers' filter.
        is_now = "predjit_expr('datetime::now() == t', 't', statement_timestamp(), 'n', n)"
        condition = f"predjit_text(s, '$$ 7') AND {is_now}"
        plan = self.db.value(f"EXPLAIN ANALYZE SELECT count(*) FROM numbers WHERE {condition}")
        self.assertRegex(plan, "Workers Launched: [1-9]")
        self.assertEqual(self.count("numbers", condition), 10_000)

    def test_cancellation(self):
        self.fill_numbers(100_000)
        self.db.query("SET statement_timeout = 200")
        endless = "SELECT count(*) FROM numbers a, numbers b WHERE predjit_text(a.s, '> ' || b.s)"
        with self.assertRaisesRegex(Exception, "canceling statement"):
            self.db.query(endless)
        self.db.query("RESET statement_timeout")
        self.assertEqual(self.count("numbers", "predjit_text(s, '< 5')"), 5)

    def executable_bytes(self):
        """Of generated code: mappings that are executable and have no file."""
        lines = [
            line.split() for line in Path(f"/proc/{self.db.pid}/maps").read_text().splitlines()
        ]
        ranges = [line[0].split("-") for line in lines if "x" in line[1] and len(line) == 5]
        return sum(int(end, 16) - int(begin, 16) for begin, end in ranges)

    def compile_ours(self):
        self.db.query("SET jit = off")
        before = self.executable_bytes()
        for _ in range(3):
            self.assertEqual(self.count("numbers", "predjit_text(s, '$ 77')"), 10_000)
        self.assertGreater(self.executable_bytes(), before)

    def compile_the_servers(self, condition="n % 2 = 0"):
        self.db.query(FORCE_JIT)
        plan = self.db.value(f"EXPLAIN ANALYZE SELECT n FROM numbers WHERE {condition}")
        self.assertRegex(plan, r"(?s)actual time=\S+ rows=500000 .*JIT:.*Optimization true")

    @unittest.skipIf("PREDJIT_POSTGRES" in os.environ, "only Debian's server is built with LLVM")
    def test_beside_the_servers_own_llvm(self):
        self.fill_numbers(1_000_000)
        orders = (self.compile_ours, self.compile_the_servers)
        for first, second in (orders, reversed(orders)):
            self.replace_connection(Postgres(self.server, self.database))
            self.db.query("SET max_parallel_workers_per_gather = 0")
            first()
            second()
            self.compile_the_servers("predjit_expr('n % 2 == 0', 'n', n)")
            self.assertEqual(len(list(Path(f"/proc/{self.db.pid}/task").iterdir())), 1)


if __name__ == "__main__":
    unittest.main()
