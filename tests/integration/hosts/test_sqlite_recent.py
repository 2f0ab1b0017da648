"""What Debian's SQLite is too old for."""

import time
import unittest

import apsw

from common import BUILD


class RecentSqliteTest(unittest.TestCase):
    def setUp(self):
        self.db = apsw.Connection(":memory:")
        self.db.enable_load_extension(True)
        self.db.load_extension(f"{BUILD}/lib/predjit_sqlite")
        # It fails if a statement of the extension's is left open.
        self.addCleanup(self.db.close)

    def value(self, sql, *parameters):
        return self.db.execute(f"SELECT {sql}", parameters).get

    def test_jsonb_is_json(self):
        calls = [
            "predjit_expr('a.b == 1 and string::get-length(a.c) == 2', "
            """'a', {}('{{"b": 1, "c": "x\\""}}'))""",
            """predjit_sql('a[2] = 2.5 AND b.k', 'a', {0}('[1, 2.5]'), 'b', {0}('{{k: true}}'))""",
            """predjit_expr('a.b == 16', 'a', {}('{{b: 0x10}}'))""",
            """predjit_text({}('[1, "a"]'), '== [1,"a"]')""",
            """predjit_shape({}('[1, 2]'), 'matchAny: 2')""",
            """predjit_shape({}('12'), '>10')""",
            """predjit_shape({}('"ab"'), char(39) || 'ab' || char(39))""",
            f"predjit_shape({{}}('[{', '.join(['7'] * 40_000)}]'), 'matchAll: 7')",
        ]
        for call in calls:
            for function in ("json", "jsonb"):
                with self.subTest(call=call[:60], function=function):
                    self.assertEqual(self.value(call.format(function)), 1)

    def test_stored_jsonb(self):
        self.db.execute("CREATE TABLE t (doc, rule)")
        self.db.execute("CREATE INDEX i ON t (predjit_expr('d.n > 5', 'd', doc))")
        rows = [(f'{{"n": {n}}}', f"d.n > {n % 2 + 4}") for n in range(10)]
        self.db.executemany("INSERT INTO t VALUES (jsonb(?), ?)", rows)
        self.assertEqual(self.value("sum(predjit_expr('d.n > 5', 'd', doc)) FROM t"), 4)
        self.assertEqual(self.value("sum(predjit_expr(rule, 'd', doc)) FROM t"), 4)

    def test_other_blobs_stay_bytes(self):
        # Each begins as JSONB of its own size does.
        for blob in (b"Karen", b"7abc", b"Lorem"):
            self.assertEqual(self.value("predjit_text(?, ?)", blob, blob.decode()), 1)
        self.assertEqual(self.value("predjit_shape(?, '3123')", b"3123"), 1)

    def test_each_run_has_its_own_now_though_the_source_varies(self):
        for _ in range(3):
            time.sleep(0.002)
            ticks = time.time_ns() // 1000 * 10 + 621_355_968_000_000_000
            source = f"datetime::get-ticks(datetime::now()) >= {ticks}"
            rows = "predjit_expr(column1) FROM (VALUES (?), (?))"
            self.assertEqual(self.value(rows, source, source + " "), [1, 1])


if __name__ == "__main__":
    unittest.main()
