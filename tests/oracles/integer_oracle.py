"""Integer arithmetic at the extremes gives Python's result, or a row error where that overflows.

usage: integers_test.py LIBPREDJIT
"""

import ctypes
import itertools
import operator
import random
import sys
import unittest

LIBRARY = ctypes.CDLL(sys.argv.pop(1))
LIBRARY.predjit_evaluate_row.restype = ctypes.c_void_p
INT, LONG, ANY = 2, 3, 11
TIERS = {"jit": 1, "interpret": 2}
ROW_ERROR = 5


class Options(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("dialect", ctypes.c_char_p),
        ("column", ctypes.c_char_p),
        ("tier", ctypes.c_int),
        ("cpu", ctypes.c_int),
        ("unused", ctypes.c_uint64 * 5),
    ]


class Field(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("type", ctypes.c_int)]


class Value(ctypes.Structure):
    _fields_ = [("type", ctypes.c_int), ("integer", ctypes.c_int64), ("unused", ctypes.c_int64)]


def truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


OPERATIONS = {
    "a + b": operator.add,
    "a - b": operator.sub,
    "a * b": operator.mul,
    "a % b": lambda a, b: a - truncated(a, b) * b,
    "math::div(a, b)": truncated,
    "-a": lambda a, _: -a,
}


def extremes(bits):
    """The ends of the range, the neighbours of its square root, and some values in between."""
    top = 2 ** (bits - 1)
    root = int(top**0.5)
    sizes = [0, 1, 2, 3, root, root + 1, top // 2, top - 2, top - 1]
    sizes += random.Random(bits).sample(range(top - 1), 4)
    return sorted({-top, *sizes, *(-size for size in sizes)})


def expected(operation, a, b, bits):
    try:
        result = operation(a, b)
    except ZeroDivisionError:
        return None
    return result if -(2 ** (bits - 1)) <= result < 2 ** (bits - 1) else None


class Integers(unittest.TestCase):
    def bind(self, source, tier, declared):
        options = Options(ctypes.sizeof(Options), b"expr", None, TIERS[tier])
        predicate, evaluator = ctypes.c_void_p(), ctypes.c_void_p()
        size = ctypes.c_size_t(len(source))
        LIBRARY.predjit_compile(
            source.encode(), size, ctypes.byref(options), ctypes.byref(predicate)
        )
        fields = (Field * 2)((b"a", declared), (b"b", declared))
        LIBRARY.predjit_bind_row(predicate, fields, ctypes.c_size_t(2), ctypes.byref(evaluator))
        LIBRARY.predjit_predicate_free(predicate)
        self.assertTrue(evaluator)
        self.addCleanup(LIBRARY.predjit_evaluator_free, evaluator)
        return evaluator

    def evaluate(self, evaluator, kind, a, b):
        """The result, or None for a row error."""
        result = Value()
        row = (Value * 2)((kind, a), (kind, b))
        error = ctypes.c_void_p(LIBRARY.predjit_evaluate_row(evaluator, row, ctypes.byref(result)))
        if error:
            self.assertEqual(LIBRARY.predjit_error_code(error), ROW_ERROR)
            LIBRARY.predjit_error_free(error)
            return None
        self.assertEqual(result.type, kind)
        return result.integer

    def check(self, bits, kind):
        for source, tier, declared in itertools.product(OPERATIONS, TIERS, (kind, ANY)):
            with self.subTest(source=source, tier=tier, declared=declared):
                evaluator = self.bind(source, tier, declared)
                for a, b in itertools.product(extremes(bits), repeat=2):
                    wanted = expected(OPERATIONS[source], a, b, bits)
                    self.assertEqual(self.evaluate(evaluator, kind, a, b), wanted, (a, b))

    def test_int(self):
        self.check(32, INT)

    def test_long(self):
        self.check(64, LONG)


if __name__ == "__main__":
    unittest.main()
