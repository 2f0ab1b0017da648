"""Random values of each of SQL's types, over the columns of sql_table."""

import random
from dataclasses import replace
from datetime import time

import sql_terms
from sql_table import MOMENTS, TEXTS, ZONES, integers
from sql_terms import Term, literal, quoted, term

SQL_TYPES = {
    "int": "BIGINT",
    "decimal": "DECIMAL(30, {})",
    "float": "FLOAT",
    "double": "DOUBLE",
    "text": "VARCHAR",
    "date": "DATE",
    "timestamp": "TIMESTAMP",
    "zoned": "TIMESTAMPTZ",
    "time": "TIME",
    "interval": "INTERVAL",
}


class Values:
    """Each method that is named for a type gives a term of it, of at most `depth` operations."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.pick = self.rng.choice

    def one_of(self, depth, leaves, branches):
        is_leaf = depth <= 0 or self.rng.random() < 0.25
        return self.pick(leaves if is_leaf else branches)()

    def column(self, kind, *names, scale=0):
        name = self.pick(names)
        name = self.pick([name, name, name.upper(), f'"{name}"']) if name.isidentifier() else name
        return Term(name, name, kind, scale)

    def choice(self, make, depth):
        """One of the forms that give one of several values of a type."""
        first, second = make(depth - 1), make(depth - 1)
        kinds = ["int", "decimal", "float", "double", "date", "timestamp", "zoned", first.kind]
        result = {
            "kind": max(first.kind, second.kind, key=kinds.index),
            "scale": max(first.scale, second.scale),
        }
        if (first.is_literal and second.is_literal) or (
            result["kind"] == "text" and first.is_literal
        ):
            first = term(
                "CAST({} AS " + SQL_TYPES[first.kind].format(first.scale) + ")",
                first,
                kind=first.kind,
                scale=first.scale,
            )
        given = first
        are_alike = first.kind == second.kind and first.scale == second.scale
        if result["kind"] == "decimal":
            first, second = (
                sql_terms.rule_decimals_have_38_digits(replace(part, scale=result["scale"]))
                for part in (first, second)
            )
        form = self.pick(
            ["coalesce({}, {})", "greatest({}, {})", "least({}, {})", "case", "simple", "nullif"]
        )
        if result["kind"] in ("interval", "float") and form.startswith(("greatest", "least")):
            name = form.partition("(")[0]
            return sql_terms.rule_greatest_follows_the_order(name, first, second, **result)
        if form == "nullif":
            return term("nullif({}, {})", first, second, **result) if are_alike else given
        result["is_lazy"] = not form.startswith(("greatest", "least"))
        if form == "case":
            form = self.pick(
                [
                    "CASE WHEN {2} THEN {0} ELSE {1} END",
                    "CASE WHEN {2} THEN {0} WHEN flag THEN {1} END",
                ]
            )
            return term(form, first, second, self.condition(depth - 1), **result)
        if form == "simple":
            form = "CASE small WHEN 1 THEN {} WHEN 2 THEN NULL ELSE {} END"
        return term(form, first, second, **result)

    def small(self):
        return self.pick(
            [literal(str(self.rng.randint(-4, 8)), "int"), self.column("int", "small")]
        )

    def integer(self, depth):
        d = depth - 1

        def of(form, *parts, fails=False):
            return term(form, *parts, kind="int", fails=fails)

        def part():
            names = "year quarter month week day dow isodow doy hour minute second millisecond "
            names += "microsecond decade century millennium isoyear"
            name, moment = self.pick(names.split()), self.moment(d)
            forms = [f"extract({name} FROM {{}})", f"date_part('{name}', {{}})"]
            named = self.pick(["year", "month", "day", "hour", "minute", "second", "dayofweek"])
            return of(self.pick([*forms, named + "({})"]), moment)

        return self.one_of(
            depth,
            [
                lambda: self.column("int", "i32", "i64", "runs", "person.age", "numbers[1]"),
                lambda: sql_terms.rule_integers_compute_exactly(
                    self.pick(["i8", "i16", "u8", "u16", "u32"])
                ),
                self.small,
                lambda: sql_terms.rule_a_sign_belongs_to_its_literal(
                    literal(str(self.pick(integers(self.pick([32, 64])))), "int")
                ),
            ],
            [
                lambda: of(
                    "({} " + self.pick("+-*") + " {})", self.integer(d), self.integer(d), fails=True
                ),
                lambda: of(
                    "({} " + self.pick(["//", "%"]) + " {})",
                    self.integer(d),
                    self.pick(
                        [
                            self.column("int", "u8::INTEGER"),
                            literal("3", "int"),
                            literal("-2", "int"),
                        ]
                    ),
                    fails=True,
                ),
                lambda: of(
                    self.pick(["(- {})", "abs({})"]),
                    self.pick([self.column("int", "i32", "i64"), self.small()]),
                    fails=True,
                ),
                lambda: of("sign({})::INTEGER", self.number(d)),
                lambda: of(self.pick(["length({})", "len({})"]), self.text(d)),
                lambda: of(
                    self.pick(["strpos({}, {})", "position({1} IN {0})"]),
                    self.text(d),
                    self.text(0),
                ),
                lambda: of("len({})", self.column("", "numbers", "words")),
                lambda: of("numbers[{}]", self.small()),
                lambda: of(
                    self.pick(["CAST({} AS ", "TRY_CAST({} AS "])
                    + self.pick(["INTEGER)", "BIGINT)", "TINYINT)::INTEGER", "UINTEGER)::BIGINT"]),
                    self.pick([self.number(d), self.column("", "numeral", "flag")]),
                    fails=True,
                ),
                lambda: of("({} - {})", self.date(d), self.date(d)),
                lambda: of("epoch_ms({})", self.pick([self.moment(d), self.interval(d)])),
                lambda: of(
                    self.pick(["hour", "minute", "second"]) + "({})",
                    self.pick([self.time(d), self.interval(d)]),
                ),
                lambda: of(self.pick(["year", "month", "day"]) + "({})", self.interval(d)),
                part,
                part,
                lambda: self.choice(self.integer, depth),
            ],
        )

    def decimal(self, depth):
        d = depth - 1

        def of(form, *parts, scale, fails=False):
            return term(form, *parts, kind="decimal", scale=scale, fails=fails)

        def arithmetic():
            left, right = self.decimal(d), self.pick([self.decimal, self.integer])(d)
            operator = self.pick("+-*%")
            scale = left.scale + right.scale if operator == "*" else max(left.scale, right.scale)
            if operator != "*":
                left, right = replace(left, scale=scale), replace(right, scale=scale)
            parts = [sql_terms.rule_decimals_have_38_digits(part) for part in (left, right)]
            self.rng.shuffle(parts)
            made = of(f"({{}} {operator} {{}})", *parts, scale=scale, fails=True)
            return replace(made, has_product=made.has_product or operator == "*")

        def rounded():
            value, digits = self.decimal(d), self.rng.randint(-2, 3)
            return of(
                f"round({{}}, {digits})",
                sql_terms.rule_decimals_have_38_digits(value),
                scale=max(0, min(digits, value.scale)),
            )

        def signed():
            value = self.decimal(d)
            return of(self.pick(["abs({})", "(- {})"]), value, scale=value.scale)

        def cast():
            digits, scale = self.pick([(4, 1), (9, 2), (18, 3), (30, 6)])
            value = self.pick([self.decimal(d), self.integer(d), self.column("", "numeral")])
            form = f"{self.pick(['CAST', 'TRY_CAST'])}({{}} AS DECIMAL({digits}, {scale}))"
            return of(form, value, scale=scale, fails=True)

        def number():
            text = self.pick(
                ["0.1", "0.10", "0.3", "2.50", "-1.5", "0.0015", "12.345", "9999999999.99"]
            )
            return literal(text, "decimal", len(text.partition(".")[2]))

        return self.one_of(
            depth,
            [
                lambda: self.column("decimal", "money", scale=2),
                lambda: self.column("decimal", "rate", scale=4),
                lambda: self.column("decimal", "wide", scale=3),
                lambda: sql_terms.rule_integers_compute_exactly("u64"),
                number,
                number,
            ],
            [
                arithmetic,
                arithmetic,
                rounded,
                signed,
                cast,
                lambda: of(
                    self.pick(["floor({})", "ceil({})", "round({})"]),
                    sql_terms.rule_decimals_have_38_digits(self.decimal(d)),
                    scale=0,
                ),
                lambda: self.choice(self.decimal, depth),
            ],
        )

    def float(self, depth):
        def of(form, *parts, fails=False):
            return term(form, *parts, kind="float", fails=fails)

        return self.one_of(
            depth,
            [lambda: self.column("float", "f32")],
            [
                lambda: of(
                    "({} " + self.pick("+-*") + " {})",
                    self.float(depth - 1),
                    self.pick([self.float(0), self.small(), literal("0.1", "decimal")]),
                ),
                lambda: of(
                    self.pick(["abs({})", "floor({})", "ceil({})", "round({}, 1)", "(- {})"]),
                    self.float(depth - 1),
                ),
                lambda: of(
                    "CAST({} AS FLOAT)",
                    self.pick([self.small(), self.column("", "f64")]),
                    fails=True,
                ),
                lambda: self.choice(self.float, depth),
            ],
        )

    def double(self, depth):
        d = depth - 1

        def of(form, *parts, fails=False):
            return term(
                form,
                *map(sql_terms.rule_decimals_round_correctly, parts),
                kind="double",
                fails=fails,
            )

        def divided():
            operator = self.pick(["/", "/", "//", "%"])
            parts = [self.number(d) if operator == "/" else self.double(d), self.number(d)]
            return sql_terms.rule_zero_divisor_fails(
                operator, *map(sql_terms.rule_decimals_round_correctly, parts), kind="double"
            )

        return self.one_of(
            depth,
            [
                lambda: self.column("double", "f64"),
                lambda: literal(
                    self.pick(["1e0", "1e-1", "2.5e0", "-1e10", "9007199254740992e0"]), "double"
                ),
            ],
            [
                lambda: of("({} " + self.pick("+-*") + " {})", self.double(d), self.number(d)),
                divided,
                lambda: of(
                    self.pick(["abs", "floor", "ceil", "round", "- "]) + "({})", self.double(d)
                ),
                lambda: of("round({}, {})", self.double(d), self.small()),
                lambda: of(
                    self.pick(["sqrt({})", "ln({})", "{}::DOUBLE"]),
                    term("({})", value := self.number(d), kind=value.kind),
                ),
                lambda: of("power({}, {})", self.number(d), self.small()),
                lambda: of("TRY_CAST({} AS DOUBLE)", self.column("", "numeral")),
                lambda: of(
                    self.pick(["epoch({})", "extract(epoch FROM {})"]),
                    self.pick([self.moment, self.time, self.interval])(d),
                ),
                lambda: self.choice(self.double, depth),
            ],
        )

    def number(self, depth):
        return self.pick([self.integer, self.integer, self.decimal, self.float, self.double])(depth)

    def text(self, depth):
        d = depth - 1

        def of(form, *parts):
            return term(form, *parts, kind="text")

        def spelled():
            make = self.pick([self.integer, self.moment, self.time, self.interval, self.condition])
            return self.pick([make(d), self.column("", "money", "f32", "f64", "bytes")])

        return self.one_of(
            depth,
            [
                lambda: self.column("text", "s", "view", "label", "person.name", "words[-1]"),
                lambda: self.column("text", "s", "view"),
                lambda: quoted(self.pick(TEXTS)),
            ],
            [
                lambda: of(
                    self.pick(["lower", "upper", "trim", "ltrim", "rtrim"]) + "({})", self.text(d)
                ),
                lambda: of(
                    self.pick(["trim({}, {})", "ltrim({}, {})", "trim(TRAILING {1} FROM {0})"]),
                    self.text(d),
                    self.text(0),
                ),
                lambda: of(
                    self.pick(
                        ["substring({}, {}, {})", "substr({}, {})", "substring({} FROM {} FOR {})"]
                    ),
                    self.text(d),
                    self.small(),
                    self.small(),
                ),
                lambda: of(self.pick(["left", "right"]) + "({}, {})", self.text(d), self.small()),
                lambda: of("replace({}, {}, {})", self.text(d), self.text(0), self.text(0)),
                lambda: of(
                    "split_part({}, {}, {})",
                    self.text(d),
                    self.pick([quoted(","), quoted("a"), self.text(0)]),
                    self.small(),
                ),
                lambda: of(
                    self.pick(["({} || {})", "concat({}, {})"]),
                    self.text(d),
                    self.pick([self.text(d), self.integer(0)]),
                ),
                lambda: of(
                    "regexp_extract({}, "
                    + self.pick(["'[a-c]+'", "'(.)(b)?', 2", "'^(\\w+) ', 1", "'A.', 0, 'i'"])
                    + ")",
                    self.text(d),
                ),
                lambda: of("CAST({} AS VARCHAR)", spelled()),
                lambda: self.choice(self.text, depth),
            ],
        )

    def date(self, depth):
        d = depth - 1

        def of(form, *parts, fails=False):
            return term(form, *parts, kind="date", fails=fails)

        return self.one_of(
            depth,
            [
                lambda: self.column("date", "day", "day64"),
                lambda: literal(f"DATE '{self.pick(MOMENTS).date()}'", "date"),
            ],
            [
                lambda: of(
                    self.pick(["({} + {})", "({} - {})", "({1} + {0})"]), self.date(d), self.small()
                ),
                lambda: of("CAST({} AS DATE)", self.pick([self.timestamp, self.zoned])(d)),
                lambda: of(self.pick(["CAST", "TRY_CAST"]) + "(stamp AS DATE)", fails=True),
                lambda: self.choice(self.date, depth),
            ],
        )

    def truncated(self, value, kind):
        unit = self.pick(
            [
                "century",
                "decade",
                "year",
                "quarter",
                "month",
                "week",
                "day",
                "hour",
                "minute",
                "second",
            ]
        )
        if kind == "zoned" and unit in ("hour", "minute", "second"):
            return sql_terms.rule_truncating_keeps_the_offset(unit, value)
        return term(f"date_trunc('{unit}', {{}})", value, kind=kind)

    def timestamp(self, depth):
        d = depth - 1

        def of(form, *parts, fails=False):
            return term(form, *parts, kind="timestamp", fails=fails)

        day = self.column("date", "day64")
        return self.one_of(
            depth,
            [
                lambda: self.column(
                    "timestamp", "ts", "ts_s::TIMESTAMP", "ts_ms::TIMESTAMP", "ts_ns::TIMESTAMP"
                ),
                lambda: literal(f"TIMESTAMP '{self.pick(MOMENTS)}'", "timestamp"),
            ],
            [
                lambda: of(
                    self.pick(["({} + {})", "({} - {})", "({1} + {0})"]),
                    self.pick([self.timestamp(d), day]),
                    self.interval(d),
                ),
                lambda: of("({} + {})", day, self.time(d)),
                lambda: self.truncated(self.pick([self.timestamp(d), day]), "timestamp"),
                lambda: of(f"({{}} AT TIME ZONE '{self.pick(ZONES)}')", self.zoned(d)),
                lambda: of("CAST({} AS TIMESTAMP)", self.pick([day, self.zoned(d)])),
                lambda: of("TRY_CAST(stamp AS TIMESTAMP)"),
                lambda: of(
                    self.pick(["strptime", "try_strptime"])
                    + "(stamp, "
                    + self.pick(["'%Y-%m-%d'", "'%Y-%m-%d %H:%M:%S'", "'%Y-%m-%dT%H:%M:%S.%f'"])
                    + ")",
                    fails=True,
                ),
                lambda: of("epoch_ms({})", self.column("int", "i32", "small")),
                lambda: self.choice(self.timestamp, depth),
            ],
        )

    def zoned(self, depth):
        d = depth - 1

        def of(form, *parts):
            return term(form, *parts, kind="zoned")

        return self.one_of(
            depth,
            [
                lambda: self.column("zoned", "zoned"),
                lambda: literal(
                    f"TIMESTAMPTZ '{self.pick(MOMENTS)}{self.pick(['', '+02', 'Z', '-03:30'])}'",
                    "zoned",
                ),
            ],
            [
                lambda: sql_terms.rule_days_land_on_the_later_time(
                    self.pick("+-"), self.zoned(d), self.interval(d)
                ),
                lambda: self.truncated(self.zoned(d), "zoned"),
                lambda: of(f"({{}} AT TIME ZONE '{self.pick(ZONES)}')", self.timestamp(0)),
                lambda: of("CAST({} AS TIMESTAMPTZ)", self.timestamp(0)),
                lambda: of("to_timestamp({})", self.column("", "u32", "rate", "small")),
                lambda: self.choice(self.zoned, depth),
            ],
        )

    def moment(self, depth):
        return self.pick([self.date, self.timestamp, self.zoned])(depth)

    def time(self, depth):
        return self.one_of(
            depth,
            [
                lambda: self.column("time", "clock", "clock32"),
                lambda: literal(
                    f"TIME '{self.pick([time(0), time(2, 30), time(23, 30)])}'", "time"
                ),
            ],
            [
                lambda: term(
                    "({} " + self.pick("+-") + " {})",
                    self.time(depth - 1),
                    self.interval(0),
                    kind="time",
                ),
                lambda: term("CAST({} AS TIME)", self.timestamp(depth - 1), kind="time"),
                lambda: self.choice(self.time, depth),
            ],
        )

    def interval(self, depth):
        d = depth - 1

        def of(form, *parts):
            return term(form, *parts, kind="interval")

        texts = ["'7 days'", "1 MONTH", "'3' MONTH", "90 MINUTE", "'1 year 2 hours'", "'1.5 days'"]
        return self.one_of(
            depth,
            [
                lambda: self.column("interval", "span", "wait"),
                lambda: literal(f"INTERVAL {self.pick([*texts, '1 DAY', '24 HOUR'])}", "interval"),
            ],
            [
                lambda: of("({} " + self.pick("+-") + " {})", self.interval(d), self.interval(d)),
                lambda: of(
                    self.pick(["({} * {})", "(- {})", "({} / 4)", "({} * 1.5)"]),
                    self.interval(d),
                    self.small(),
                ),
                lambda: of("INTERVAL ({}) " + self.pick(["DAY", "HOUR", "YEAR"]), self.small()),
                lambda: of(
                    "({} - {})",
                    *(make(0) for make in [self.pick([self.timestamp, self.zoned])] * 2),
                ),
                lambda: self.choice(self.interval, depth),
            ],
        )
