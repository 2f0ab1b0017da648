"""Substrait's scalar cases for the functions that sql has. Each passes, or is listed."""

import math
import re
from importlib import resources

import pyarrow as pa

import predjit

OPERATORS = {
    **{"add": "+", "add_intervals": "+", "subtract": "-", "multiply": "*", "modulus": "%"},
    **{"equal": "=", "not_equal": "<>", "gt": ">", "gte": ">=", "lt": "<", "lte": "<="},
    **{"and": "AND", "or": "OR", "like": "LIKE", "divide": "/", "concat": "||"},
    **{"is_distinct_from": "IS DISTINCT FROM", "is_not_distinct_from": "IS NOT DISTINCT FROM"},
}
FORMS = {
    "negate": "- {}",
    "not": "NOT {}",
    "between": "{} BETWEEN {} AND {}",
    "is_nan": "isnan({})",
    "cardinality": "len({})",
    **{
        f"is_{test}": "{} IS " + test.replace("_", " ")
        for test in ("null", "not_null", "true", "not_true", "false", "not_false")
    },
}
CALLS = "abs power sqrt ln ceil floor round coalesce nullif extract char_length contains ends_with"
CALLS = f"{CALLS} starts_with left right lower upper trim ltrim rtrim replace substring".split()
TYPES = {
    **{"i8": "tinyint", "i16": "smallint", "i32": "integer", "i64": "bigint", "bool": "boolean"},
    **{"u!u8": "utinyint", "u!u16": "usmallint", "u!u32": "uinteger", "u!u64": "ubigint"},
    **{"fp32": "float", "fp64": "double", "str": "text", "vchar": "text", "fchar": "text"},
    **{"date": "date", "pt": "time", "pts": "timestamp", "ptstz": "timestamptz", "list": "json"},
    **{"iday": "interval", "iyear": "interval"},
}
PARTS = {"ISO_YEAR": "isoyear", "ISO_WEEK": "week", "DAY_OF_YEAR": "doy", "UNIX_TIME": "epoch"}
PARTS |= {"SUNDAY_DAY_OF_WEEK": "isodow", "MONDAY_DAY_OF_WEEK": "dow"}

# A pattern for the line of a case, and why the answer differs.
DIFFERENCES = {
    r"overflow:SATURATE": "Nothing saturates.",
    r"(::i8|::i16|::u!u\d+)\) \[overflow:ERROR": "Narrow and unsigned integers compute exactly.",
    r"^(divide|modulus).*\[on_\w+:(NULL|NAN)": "A zero divisor is a row error.",
    r"division_type:FLOOR": "Division truncates.",
    r"^(sqrt|power)\(-|^ln\((-|0)": "As in DuckDB, the result is NaN or an infinity.",
    r"CASE_INSENSITIVE": "These functions respect case; ILIKE does not.",
    r"LEFT_OF_BEGINNING": "As in DuckDB, a negative start counts from the end.",
}

VALUE = re.compile(r"(\(?'(?:[^']|'')*'\)?|\[.*?\]|[^,]+?)::([\w!]+)\??(?:<([^>]*)>)?")
CASE = re.compile(r"(\w+)\((.*)\) *(\[.*\]|) *= *(.*?)(?: +#.*)?")


def interval(text):
    date, _, time = text.removeprefix("P").partition("T")
    units = [(date, {"Y": "year", "M": "month", "D": "day"})]
    units += [(time, {"H": "hour", "M": "minute", "S": "second"})]
    found = [
        (n, names[unit]) for part, names in units for n, unit in re.findall(r"([-\d.]+)(\w)", part)
    ]
    return " ".join(f"{count} {unit}" for count, unit in found)


def typed(text, kind, size, cells):
    """SQL that reads the value from a new cell."""
    text = text.strip()
    if kind == "enum":
        return f"'{PARTS.get(text, text)}'"
    if text == "null":
        text = None
    elif "'" in text and kind != "list":
        text = text.strip("()")[1:-1].replace("''", "'")
    elif kind in ("iday", "iyear"):
        text = interval(text)
    elif kind == "list":
        text = text.replace("'", '"').lower()
    # Some decimals have more digits after the point than their type says.
    scale = (
        max(int(size.partition(",")[2] or 0), len((text or "").partition(".")[2]))
        if kind == "dec"
        else 0
    )
    cells[f"c{len(cells)}"] = pa.array([text], pa.string())
    return f"c{len(cells) - 1}::" + (f"decimal(38, {scale})" if kind == "dec" else TYPES[kind])


def passes(name, arguments, options, result):
    cells = {}
    found = VALUE.findall(arguments)
    operands = [typed(*value, cells) for value in found]
    if name in OPERATORS and "IGNORE_NULLS" not in options:
        truncates = name == "divide" and found[0][1][0] in "iu"
        source = (" // " if truncates else f" {OPERATORS[name]} ").join(operands)
    elif name in FORMS:
        source = FORMS[name].format(*operands)
    else:
        source = f"{name.replace('extract', 'date_part')}({', '.join(operands)})"

    def value_of(sql):
        return predjit.where(sql).evaluate(pa.table(cells)).to_list()[0]

    try:
        value_of(source)
    except predjit.RowError:
        return result in ("<!ERROR>", "<!UNDEFINED>")
    if result.startswith("<!"):
        return result == "<!UNDEFINED>"
    wanted = VALUE.fullmatch(result)
    expected = typed(*wanted.groups(""), cells)
    if value_of(f"({source}) IS NOT DISTINCT FROM {expected}"):
        return True
    if not wanted[2].startswith("fp"):
        return False
    reals = [value_of(f"({sql})::double") for sql in (source, expected)]
    return None not in reals and math.isclose(
        *reals, rel_tol=1e-14 if wanted[2] == "fp64" else 1e-7
    )


def cases():
    for folder in (resources.files("substrait_extensions") / "testcases").iterdir():
        for file in folder.iterdir() if folder.is_dir() else []:
            lines = file.read_text("utf-8").splitlines() if file.name.endswith(".test") else []
            for line in lines:
                name = line.partition("(")[0]
                if name in OPERATORS or name in FORMS or name in CALLS:
                    yield line.strip()


def test_scalar_cases():
    lines = list(cases())
    failed = [line for line in lines if not passes(*CASE.fullmatch(line).groups())]
    print(f"{len(lines) - len(failed)} of {len(lines)} cases pass")
    assert len(lines) > 500
    unlisted = [line for line in failed if not any(re.search(key, line) for key in DIFFERENCES)]
    assert not unlisted, "\n".join(unlisted)
    assert [key for key in DIFFERENCES if not any(re.search(key, line) for line in failed)] == []
