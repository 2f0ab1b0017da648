"""A piece of SQL, spelled for predjit and for DuckDB.

The two spellings are the same text, except where a function that starts with `rule_` writes out for
DuckDB what predjit decides otherwise. docs/where.md lists those differences.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Term:
    ours: str
    theirs: str
    kind: str = "bool"
    scale: int = 0
    fails: bool = False
    is_literal: bool = False
    # DuckDB counts the zeros at the end of a fraction among the 38 digits, and so may overflow.
    has_product: bool = False


def term(form, *parts, kind="bool", scale=0, fails=False, theirs=None, is_lazy=False):
    for_duckdb = (theirs or form).format(*(part.theirs for part in parts))
    return Term(
        form.format(*(part.ours for part in parts)),
        for_duckdb if is_lazy else rule_no_operand_is_skipped(for_duckdb, parts),
        kind,
        scale,
        fails or any(part.fails for part in parts),
        has_product=any(part.has_product for part in parts),
    )


def rule_no_operand_is_skipped(whole, parts):
    """DuckDB drops an operand, and so its error, once it can tell the result without it."""
    failures = " OR ".join(f"TRY(row({part.theirs})) IS NULL" for part in parts if part.fails)
    if not failures:
        return whole
    return f"CASE WHEN (CASE WHEN {failures} THEN 'x' ELSE '1' END)::INTEGER = 1 THEN {whole} END"


def literal(text, kind, scale=0):
    return Term(text, text, kind, scale, is_literal=True)


def quoted(text):
    return literal("'" + text.replace("'", "''") + "'", "text")


def for_them(value, form):
    return replace(value, theirs=form.format(value.theirs))


def rule_integers_compute_exactly(name):
    """A narrow or unsigned integer does not overflow at its own width."""
    wider = {"u32": "BIGINT", "u64": "DECIMAL(38, 0)"}.get(name, "INTEGER")
    return Term(name, f"{name}::{wider}", "decimal" if name == "u64" else "int")


def rule_decimals_have_38_digits(value):
    """DuckDB's overflow at 18 digits, or at the digits of a type that it has chosen."""
    return for_them(value, f"({{}})::DECIMAL(38, {value.scale})")


def rule_decimals_round_correctly(value):
    """DuckDB rounds a long decimal twice on its way to a double."""
    return for_them(value, "({})::VARCHAR::DOUBLE") if value.kind == "decimal" else value


def rule_zero_divisor_fails(operator, left, right, **result):
    """And / gives a double, and // truncates."""
    quotient = {
        "/": "({0})::DOUBLE / ({1})::DOUBLE",
        "//": "trunc(({0})::DOUBLE / ({1})::DOUBLE)",
        "%": "{0} % {1}",
    }[operator]
    theirs = f"({quotient} * (1 // (({{1}}) <> 0 OR ({{0}}) IS NULL)::INTEGER))"
    return term(f"({{0}} {operator} {{1}})", left, right, fails=True, theirs=theirs, **result)


def rule_logic_has_no_order(word, parts):
    """An operand that decides the row hides the errors of the others."""
    places = [f"{{{i}}}" for i in range(len(parts))]
    form = "(" + f" {word} ".join(places) + ")"
    if not any(part.fails for part in parts):
        return term(form, *parts)
    decisive = word == "OR"
    decided = " OR ".join(f"TRY({place}) IS {decisive}" for place in places)
    failed = " OR ".join(f"TRY(row({place})) IS NULL" for place in places)
    fail = "('x' || coalesce(small, 0))::BOOLEAN"
    theirs = f"CASE WHEN {decided} THEN {decisive} WHEN {failed} THEN {fail} ELSE {form} END"
    return term(form, *parts, theirs=theirs, is_lazy=True)


def rule_integer_and_double_compare_exactly(whole, operator, real):
    """DuckDB rounds the integer first."""
    exact = "({0})::HUGEINT " + operator + " TRY_CAST(({1})::DOUBLE AS HUGEINT)"
    rounded = "({0})::HUGEINT::VARCHAR::DOUBLE"
    theirs = f"CASE WHEN {rounded} = {{1}} THEN {exact} ELSE {rounded} {operator} {{1}} END"
    return term(f"({{0}} {operator} {{1}})", whole, real, theirs=theirs)


def rule_literal_rounds_to_float32(value):
    return for_them(value, "({})::FLOAT")


def rule_greatest_follows_the_order(name, first, second, **result):
    """DuckDB's greatest and least disagree with its own > on intervals, and lose a zero's sign."""
    beats = ">" if name == "greatest" else "<"
    theirs = f"CASE WHEN {{1}} {beats} {{0}} THEN {{1}} ELSE coalesce({{0}}, {{1}}) END"
    return term(name + "({}, {})", first, second, theirs=theirs, **result)


def rule_truncating_keeps_the_offset(unit, instant):
    """As in PostgreSQL. In an hour that occurs twice, DuckDB moves to the second one."""
    local = "({0})::TIMESTAMP"
    excess = f"epoch_us({local}) - epoch_us(date_trunc('{unit}', {local}))"
    theirs = f"({{0}} - to_microseconds({excess}))"
    return term(f"date_trunc('{unit}', {{0}})", instant, kind="zoned", theirs=theirs)


def rule_days_land_on_the_later_time(operator, instant, interval):
    """As in PostgreSQL, of a local time that occurs twice. DuckDB keeps the offset that it had."""
    form = f"({{0}} {operator} {{1}})"
    theirs = f"CASE WHEN contains(({{1}})::VARCHAR, ':') THEN {form} ELSE {form}::TIMESTAMP END"
    return term(form, instant, interval, kind="zoned", theirs=theirs)


def rule_a_sign_belongs_to_its_literal(value):
    """As in PostgreSQL. To DuckDB the least integer is the negative of a bigint."""
    return for_them(value, "({})::INTEGER") if value.ours.strip("()") == str(-(2**31)) else value
