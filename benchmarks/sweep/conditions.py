"""Draws conditions from a grammar of the `sql` dialect. No row of the table makes one fail.

A capital letter after a dollar sign stands for a value of a type, or for a constant.
"""

import random
import re

CONSTANTS = {
    "O": ["=", "<>", "<", "<=", ">", ">="],
    "K": ["1", "2", "3", "4", "7"],
    "C": ["0", "3", "10", "25", "50", "100", "500"],
    "Q": ["'a'", "'e'", "' '", "'/'", "'-'", "'or'", "'shop'", "'é'", "'1'"],
    "W": ["'alpha'", "'order'", "'Beta'", "'paid'", "'SHOP'", "'al'", "'m'", "'München'", "''"],
    "P": [
        *("'a%'", "'%a'", "'%shop%'", "'%er%1%'", "'_a%'", "'%a_t%'", "'/cart/%/1%'", "'%ü%'"),
        *("'%north%data%test%'", "'____'", "'o%r'"),
    ],
    "X": [
        *("'^[a-m]'", "'[0-9]{3}'", "'shop|cart|item'", "'a.*a.*a'", "'(?i)south [a-z]+'"),
        *("'[aeiou]{2}'", r"'\d$'", r"'\bopen\b'", "'^[^ ]+ [A-Z]'", r"'[a-z]+-\d+5'"),
    ],
    "U": ["year", "quarter", "month", "week", "day", "hour", "minute", "second"],
    "V": ["INTERVAL 1 DAY", "INTERVAL 90 MINUTE", "INTERVAL 3 MONTH", "INTERVAL 1 YEAR"],
    "Z": ["'Europe/Berlin'", "'America/New_York'", "'Asia/Kolkata'"],
    "Y": ["'2016-03-01'", "'2020-01-01'", "'2023-11-05'"],
}

# For each type, its columns and what else gives it.
VALUES = {
    "I": (
        ["small", "qty", "id", "score"],
        [
            *("($I + $C)", "($I::BIGINT - $I)", "($I % $K)", "($I // $K)", "(small * qty)"),
            *("abs($I)", "sign($N)", "length($S)", "strpos($S, $Q)", "position($Q IN $S)"),
            *("extract($U FROM $T)", "dayofweek($T)", "year($D)", "month($D)", "hour(clock)"),
            *("coalesce($I, $C)", "nullif($I, $K)", "greatest($I, $I)", "least($I, $C)"),
            *("CASE WHEN $B THEN $I ELSE $C END", "($D - $D)", "len(tags)", "sizes[1]"),
            *("count::INTEGER", "TRY_CAST($S AS INTEGER)", "ratio::BIGINT", "price::BIGINT"),
            "epoch_ms(logged)",
        ],
    ),
    "E": (
        ["price", "total"],
        [
            *("($E + $E)", "($E - 0.5)", "(price * 1.19)", "(price * qty)", "abs($E)"),
            *("round($E, 1)", "floor($E)", "ceil($E)", "coalesce($E, 0)", "greatest($E, $E)"),
            *("amount::DECIMAL(12, 2)", "qty::DECIMAL(12, 2)"),
        ],
    ),
    "R": (
        ["ratio", "weight"],
        [
            *("($R + $R)", "($R * $I)", "($R / $K)", "($I / 8)", "abs($R)", "round($R)"),
            *("round($R, 2)", "floor($R)", "ceil($R)", "sqrt(abs($R))", "ln(abs($R) + 1)"),
            *("power($R, 2)", "coalesce($R, 0)", "least($R, $R)", "amount::DOUBLE", "$E::DOUBLE"),
            *("epoch($T)", "level::DOUBLE"),
        ],
    ),
    "S": (
        ["status", "place", "code", "path", "note", "title"],
        [
            *("lower($S)", "upper($S)", "trim($S)", "ltrim($S, 'a/')", "rtrim($S)"),
            *("substring($S, $K, $K)", "substr($S, $K)", "left($S, $K)", "right($S, $K)"),
            *("replace($S, $Q, $W)", "split_part($S, $Q, $K)", "split_part($S, $Q, -1)"),
            *("($S || $S)", "concat($S, '-', $I)", "coalesce($S, $W)", "nullif($S, $W)"),
            *("CASE WHEN $B THEN $S ELSE $W END", "$I::VARCHAR", "$D::VARCHAR", "tags[1]"),
            *("regexp_extract($S, '[a-z]+')", "regexp_extract($S, '([0-9])[0-9]*', 1)"),
            "greatest($S, $S)",
        ],
    ),
    "D": (
        ["born", "due"],
        ["($D + $K)", "$T::DATE", "coalesce($D, $D)", "left(written, 10)::DATE"],
    ),
    "T": (
        ["seen", "logged"],
        [
            *("($T + $V)", "($T - $V)", "date_trunc('$U', $T)", "(sent AT TIME ZONE $Z)"),
            *("written::TIMESTAMP", "strptime(american, '%m/%d/%Y')", "$D::TIMESTAMP"),
            *("epoch_ms(id * 2000)", "greatest($T, $T)"),
        ],
    ),
    "B": (
        [
            *("$I $O $C", "$I $O $I", "$N $O $C", "$E $O $E", "$R $O $R", "level $O $C"),
            *("$N BETWEEN $K AND $C", "$I IN ($L)", "$I NOT IN ($C, $K)", "$E IN (1.50, 25, 100)"),
            *("$S = $W", "$S $O $W", "$S $O $S", "$S IN ($W, $W, $W)", "$S IN ($M)"),
            *("$S LIKE $P", "$S NOT LIKE $P", "$S ILIKE $P", "contains($S, $Q)"),
            *("contains($S, status)", "starts_with($S, $W)", "ends_with($S, $Q)"),
            *("regexp_matches($S, $X)", "regexp_full_match($S, '[a-z]+')", "$D $O $Y", "$D $O $D"),
            *("$T $O $Y", "$T $O $T", "$T - $T > INTERVAL 30 DAY", "sent $O $Y"),
            *("to_timestamp(id * 2) $O sent", "$T::TIME $O '12:00'", "clock $O '09:30'"),
            *("$N IS NULL", "$S IS NOT NULL", "$I IS DISTINCT FROM $I", "flag", "flag IS NOT TRUE"),
            *("isnan($R)", "list_contains(tags, $W)", "list_contains(sizes, small)"),
        ],
        ["($B AND $B)", "($B OR $B)", "(NOT $B)", "($B AND $B AND $B)"],
    ),
}


def draw(source: random.Random, kind: str = "B", depth: int = 3) -> str:
    if kind in CONSTANTS:
        return source.choice(CONSTANTS[kind])
    if kind == "N":
        return draw(source, source.choice("IER"), depth)
    if kind in "LM":
        numbers = source.sample(range(1000), source.choice([2, 8, 30, 300]))
        return ", ".join(str(n) if kind == "L" else f"'order-{n}'" for n in numbers)
    plain, computed = VALUES[kind]
    is_plain = depth <= 0 or source.random() < (0.7 if kind == "B" else 0.45)
    form = source.choice(plain if is_plain else computed)
    return re.sub(r"\$([A-Z])", lambda found: draw(source, found[1], depth - 1), form)
