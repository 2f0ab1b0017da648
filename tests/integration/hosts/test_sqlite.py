import unittest

from common import BUILD, HostTests
from connections import Sqlite

USES_NOW = "predjit_expr('datetime::parse(s) < datetime::now()', 's', s)"
REFUSED = "depends on the time"


class SqliteTest(HostTests, unittest.TestCase):
    page = "sqlite.md"

    def connect(self):
        return Sqlite(BUILD)

    def test_a_column_may_mix_types(self):
        self.db.query("CREATE TABLE t (v)")
        self.db.query("INSERT INTO t VALUES (7), (7.0), ('7'), (x'37'), (x''), (NULL), ('x'), (8)")
        self.assertEqual(self.count("t", "predjit_text(v, '# 7')"), 4)
        self.assertEqual(self.count("(SELECT * FROM t LIMIT 4)", "predjit_shape(v, '7')"), 4)
        self.assertEqual(self.count("t", "predjit_compare('$v == 7', 'v', v)"), 4)

    def test_json_passes_to_and_from_sqlite(self):
        self.assertTrue(self.truth("""predjit_expr('a.b == 1', 'a', json('{"b": 1}'))"""))
        nested = "SELECT json_array(predjit_capture('12', '<n:# digit+>'))"
        self.assertEqual(self.db.value(nested), '[{"n":12}]')

    def test_a_database_in_utf16(self):
        self.db.query("PRAGMA encoding = 'UTF-16le'")
        self.fill("t", "s text", [("MÜNCHEN",), ("Köln",)])
        self.assertEqual(self.count("t", "predjit_text(s, 'münchen')"), 1)

    def test_the_schema_may_call_the_functions(self):
        self.db.query("PRAGMA trusted_schema = off")
        self.db.query(
            "CREATE TABLE t (s text CHECK (predjit_text(s, '! ~ bad')), "
            "parts AS (predjit_capture(s, '<n:# digit+>')) STORED)"
        )
        self.db.query("CREATE INDEX large ON t (s) WHERE predjit_text(s, '> 10')")
        self.db.query("INSERT INTO t VALUES ('5'), ('50')")
        self.assert_fails("INSERT INTO t VALUES ('bad')", "CHECK constraint")
        found = self.db.query("SELECT parts FROM t INDEXED BY large WHERE predjit_text(s, '> 10')")
        self.assertEqual(found, ['{"n":50}'])

    def test_the_schema_may_not_read_the_time(self):
        self.fill("t", "s text", [("2001-01-01",)])
        self.assert_fails(f"CREATE INDEX i ON t (s) WHERE {USES_NOW}", REFUSED)
        self.assert_fails("CREATE INDEX i ON t (predjit_text(s, '%z < +00:00'))", REFUSED)
        self.db.query(f"CREATE TABLE checked (s text CHECK ({USES_NOW}))")
        self.db.query(f"CREATE TABLE stored (s text, past AS ({USES_NOW}) STORED)")
        for table in ("checked", "stored"):
            self.assert_fails(f"INSERT INTO {table} VALUES ('2001-01-01')", REFUSED)

    def test_other_statements_may_read_the_time(self):
        self.fill("t", "s text", [("2001-01-01",), ("9001-01-01",)])
        self.db.query("CREATE INDEX i ON t (s) WHERE predjit_text(s, '^ 2')")
        self.db.query(f"CREATE TABLE past AS SELECT s FROM t WHERE {USES_NOW}")
        self.db.query(f"DELETE FROM t WHERE {USES_NOW}")
        self.db.query(f"; /* ; */ ; DELETE FROM t WHERE {USES_NOW}")
        self.assertEqual(self.db.query("SELECT * FROM past, t"), ["2001-01-01|9001-01-01"])

    def test_a_statement_has_one_now(self):
        self.fill_numbers(50_000)
        even = "'datetime::get-ticks(datetime::now()) % 20 < 10 + ' || (n % 2) || ' * 0'"
        self.assertIn(self.count("numbers", f"predjit_expr({even})"), (0, 50_000))


if __name__ == "__main__":
    unittest.main()
