import subprocess
import sys
import tempfile
import unittest

import duckdb

from common import BUILD, HostTests
from connections import Duckdb


class DuckdbTest(HostTests, unittest.TestCase):
    page = "duckdb.md"

    def connect(self):
        return Duckdb(BUILD)

    def test_memory_stays_flat(self):
        """In a process of its own, since memory that other tests have freed blurs the measure."""
        name = "DuckdbTest.test_memory_stays_flat"
        if sys.argv[1:] == [name]:
            super().test_memory_stays_flat()
        else:
            self.assertEqual(subprocess.call([sys.executable, __file__, name]), 0)

    def test_types(self):
        uuid = "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
        stamp = "v == datetime::parse('2018-03-16T18:22:35')"
        numbers = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "FLOAT", "DOUBLE")
        for value, condition in {
            "true": "v",
            **{f"(-100)::{kind}": "v == -100" for kind in numbers},
            **{f"200::U{kind}": "v == 200" for kind in numbers[:4]},
            **{f"(-12.25)::DECIMAL({width}, 2)": "v == -12.25" for width in (4, 9, 18, 38)},
            **{f"TIMESTAMP{u} '2018-03-16 18:22:35'": stamp for u in ("", "_S", "_MS", "_NS")},
            "TIMESTAMPTZ '2018-03-16 20:22:35+02'": stamp,
            "DATE '1969-07-20'": "v == datetime::parse('1969-07-20')",
            "INTERVAL '1 month 2 hours'": "v == timespan::from-hours(722)",
            "'ab'::BLOB": "v == 'ab'",
            "'b'::ENUM('a', 'b')": "v == 'b'",
            f"'{uuid}'::UUID": f"v == '{uuid}'",
            "to_json({'a': 2})": "v.a == 2",
        }.items():
            with self.subTest(value):
                rows = f"(SELECT CASE WHEN range % 3 > 0 THEN {value} END AS v FROM range(30))"
                call = f"predjit_expr({self.db.text(condition)}, 'v', v)"
                self.assertEqual(self.count(rows, call), 20)
                self.assertEqual(self.count(rows, f"{call} IS NULL"), 10)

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

    def test_nested_values(self):
        self.assertTrue(self.truth("predjit_shape({'a': [1, 2]}, '{''a'': matchAny: 2}')"))
        self.assert_fails("SELECT predjit_text([1], '1')", "argument 1 .* cast it")

    def test_a_list_may_hold_what_is_not_finite(self):
        values = "['nan', '-inf', '2']::double[]"
        self.assertTrue(self.truth(f"predjit_shape({values}, 'matchAny: 2')"))

    def test_an_infinite_time_is_an_error(self):
        for kind in ("DATE", "TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_NS", "TIMESTAMPTZ"):
            for value in ("infinity", "-infinity"):
                self.assert_fails(f"SELECT predjit_text('{value}'::{kind}, '%m 7')", "infinite")

    def test_a_large_enum(self):
        self.db.query("CREATE TYPE label AS ENUM (SELECT range::text FROM range(70000))")
        self.db.query("CREATE TABLE t AS SELECT range::text::label AS v FROM range(70000)")
        self.assertEqual(self.count("t", "predjit_text(v, '$$ 7')"), 7000)

    def test_one_source_meets_several_types(self):
        for value in ("5", "5.0", "'5'", "5::BIGINT", "5::DOUBLE", "'5'::JSON"):
            self.assertTrue(self.truth(f"predjit_text({value}, '# 5')"), value)

    def test_many_threads(self):
        self.db.query("SET threads = 8")
        self.db.query("CREATE TABLE t AS SELECT range AS n FROM range(2000000)")
        self.assertEqual(
            self.count("t", "predjit_text(n::text, '$$ ' || (n // 5000 % 10))"), 200_000
        )

    def test_a_compressed_table_fails_only_on_rows_that_are_reached(self):
        with tempfile.TemporaryDirectory() as folder:
            self.db.query(f"ATTACH '{folder}/stored.duckdb'")
            self.db.query(
                "CREATE TABLE stored.t AS "
                "SELECT range % 3 AS n, ['n/a', '1', '20'][range % 3 + 1] AS s FROM range(300000)"
            )
            self.db.query("CHECKPOINT stored")
            for call in (
                "predjit_expr('int::parse(s) > 5', 's', s)",
                "predjit_shape(s, '>5')",
                "predjit_capture(s, '<n:# any any+>') IS NOT NULL",
            ):
                guarded = f"CASE WHEN n > 0 THEN {call} END"
                self.assertEqual(self.count("stored.t", guarded), 100_000)
            self.assertEqual(self.count("stored.t", "predjit_text(s, '$$ 0')"), 100_000)
            self.db.query("DETACH stored")

    def test_installing_copies_all_that_is_needed(self):
        with tempfile.TemporaryDirectory() as folder:
            config = {"allow_unsigned_extensions": True, "extension_directory": folder}
            with duckdb.connect(config=config) as other:
                other.execute(f"INSTALL '{BUILD}/lib/predjit.duckdb_extension'; LOAD predjit")
                self.assertEqual(other.execute("SELECT predjit_text('a', 'A')").fetchone(), (True,))

    def test_a_float_is_the_number_that_was_written(self):
        self.assertTrue(self.truth("predjit_text(0.1::float, '0.1')"))
        self.assertTrue(self.truth("predjit_expr('a == 0.1', 'a', 0.1::float)"))


if __name__ == "__main__":
    unittest.main()
