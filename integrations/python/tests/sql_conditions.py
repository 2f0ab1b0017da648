"""Random conditions over the columns of sql_table."""

from dataclasses import replace

import sql_terms
from sql_table import MOMENTS
from sql_terms import literal, quoted, term
from sql_values import Values


class Conditions(Values):
    def comparable(self, depth):
        """A term, and a maker of others that it can be compared with."""
        moments = [self.date, self.timestamp, self.zoned]
        make = self.pick([*[self.number] * 4, *[self.text] * 3, *moments, self.time, self.interval])
        value = make(depth)

        def other():
            is_text = value.kind in ("date", "timestamp", "zoned") and self.rng.random() < 0.4
            if is_text:
                return quoted(str(self.pick(MOMENTS)))
            return (self.moment if make in moments and value.kind != "date" else make)(
                self.rng.randint(0, depth)
            )

        if make in moments and self.rng.random() < 0.2:
            # DuckDB does not compare nanoseconds with instants.
            value = self.column("timestamp", "ts_ms", "ts_ns", "day64::TIMESTAMP")
            value = sql_terms.for_them(value, "{}::TIMESTAMP")
        return value, other

    def compared(self, left, operator, right):
        """None where a rule would have to be written out within another form."""
        kinds = {left.kind, right.kind}
        if not kinds & {"float", "double"} or len(kinds) == 1:
            if "decimal" in kinds:
                scale = max(left.scale, right.scale)
                left, right = (
                    sql_terms.rule_decimals_have_38_digits(replace(part, scale=scale))
                    for part in (left, right)
                )
            return term(f"({{}} {operator} {{}})", left, right)
        real, other = (
            (left, right)
            if (left.kind in ("float", "double") and right.kind != "float") or left.kind == "float"
            else (right, left)
        )
        if real.kind == "float" and other.is_literal:
            other = sql_terms.rule_literal_rounds_to_float32(other)
        elif other.kind in ("int", "decimal") and other.scale == 0:
            return (
                sql_terms.rule_integer_and_double_compare_exactly(other, operator, real)
                if "DISTINCT" not in operator
                else None
            )
        elif other.kind == "decimal":
            other = sql_terms.rule_decimals_round_correctly(other)
            other = (
                sql_terms.rule_literal_rounds_to_float32(other) if real.kind == "float" else other
            )
        return term(f"({{}} {operator} {{}})", real, other)

    def comparison(self, depth):
        value, other = self.comparable(depth)
        operator = self.pick(
            [
                "=",
                "=",
                "==",
                "<>",
                "!=",
                "<",
                "<=",
                ">",
                ">=",
                "IS DISTINCT FROM",
                "IS NOT DISTINCT FROM",
            ]
        )
        return self.compared(value, operator, other()) or self.comparison(depth)

    def membership(self, depth):
        """IN and BETWEEN are their comparisons, so DuckDB gets those where a rule applies."""
        value, other = self.comparable(depth)
        is_between, negated = self.rng.random() < 0.4, self.pick(["", "NOT "])
        items = [other() for _ in range(2 if is_between else self.pick([1, 2, 3, 30]))]
        if len(items) == 30:
            items = [item for item in items if item.is_literal] or items[:2]
        if self.rng.random() < 0.15:
            items[-1] = literal("NULL", value.kind, value.scale)
        places = [f"{{{i + 1}}}" for i in range(len(items))]
        rest = "BETWEEN {1} AND {2}" if is_between else f"IN ({', '.join(places)})"
        whole = term(f"({{0}} {negated}{rest})", value, *items)
        kinds = {part.kind for part in (value, *items)}
        if not whole.fails and len(kinds) == 1 and not kinds & {"decimal", "float"}:
            return whole
        operators = [">=", "<="] if is_between else ["="] * len(items)
        flipped = {">=": "<=", "<=": ">=", "=": "="}
        tests = []
        for operator, item in zip(operators, items, strict=True):
            test = self.compared(value, operator, item)
            stays = test.ours.startswith(f"({value.ours} ") and test.ours.endswith(f" {item.ours})")
            tests.append(test if stays else self.compared(value, flipped[operator], item))
        spelled_out = sql_terms.rule_logic_has_no_order("AND" if is_between else "OR", tests)
        return replace(whole, theirs=f"({negated}{spelled_out.theirs})")

    def pattern(self, depth):
        likes = [
            "%",
            "",
            "a%",
            "%c",
            "%b%",
            "a_c",
            "_",
            "%a%c%",
            "a%a",
            "%ün%",
            "50!%",
            "a!_b",
            "%\n%",
            "%\\%",
        ]
        like = self.pick([quoted(self.pick(likes))] * 4 + [self.column("text", "label")])
        escape = " ESCAPE '!'" if "!" in like.ours else ""
        regex = quoted(self.pick(["b", "^a.c$", "[A-Z]\\w+", "a{2,}|,,", "ü.", "e.b", "^$"]))
        name = self.pick(["regexp_matches", "regexp_like", "regexp_full_match"])
        flags = self.pick(["", "", ", 'i'", ", 's'"])
        return self.pick(
            [
                lambda: term(
                    f"({{}} {self.pick(['LIKE', 'NOT LIKE', 'ILIKE', 'NOT ILIKE'])} {{}}{escape})",
                    self.text(depth),
                    like,
                ),
                lambda: term(f"({{}} LIKE {{}}{escape})", self.text(depth), like),
                lambda: term(
                    self.pick(["contains", "starts_with", "ends_with"]) + "({}, {})",
                    self.text(depth),
                    self.text(0),
                ),
                lambda: term(
                    f"{name}({{}}, {{}}{flags})",
                    self.text(depth),
                    regex,
                    theirs=f"{name.replace('like', 'matches')}({{}}, {{}}{flags})",
                ),
            ]
        )()

    def condition(self, depth):
        d = depth - 1

        def junction():
            parts = [self.condition(d) for _ in range(self.rng.randint(2, 3))]
            return sql_terms.rule_logic_has_no_order(self.pick(["AND", "OR"]), parts)

        return self.one_of(
            depth,
            [
                lambda: self.comparison(0),
                lambda: self.membership(0),
                lambda: self.pattern(0),
                lambda: self.pick([self.column("bool", "flag"), self.comparison(0)]),
            ],
            [
                *[lambda: self.comparison(depth)] * 6,
                *[lambda: self.membership(d)] * 2,
                *[lambda: self.pattern(d)] * 2,
                *[junction] * 3,
                lambda: term("(NOT {})", self.condition(d)),
                lambda: term(
                    "({} IS " + self.pick(["NULL", "NOT NULL"]) + ")", self.comparable(d)[0]
                ),
                lambda: term(
                    "({} IS " + self.pick(["TRUE", "FALSE", "NOT TRUE", "NOT FALSE"]) + ")",
                    self.condition(d),
                ),
                lambda: term("isnan({})", self.pick([self.double, self.float])(d)),
                lambda: term("list_contains(numbers, {})", self.small()),
                lambda: term("list_contains(words, {})", self.text(0)),
                lambda: term(
                    "(bytes "
                    + self.pick(["=", "<", ">="])
                    + " "
                    + self.pick(["'a'", "'\\x00\\xFF'", "'ab'::BLOB"])
                    + ")"
                ),
                lambda: term(
                    "({} = {})",
                    self.condition(d),
                    self.pick([self.column("bool", "flag"), literal("TRUE", "bool")]),
                ),
            ],
        )
