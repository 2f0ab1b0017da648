"""Usage: growth.py LIBPREDJIT

Prints the CPU time and memory that compiling and one row take, at a size and at ten times it.
Each run is a process of its own, under a 1 GiB data cap, on a thread with a 256 KiB stack.
"""

import ctypes
import os
import resource
import struct
import sys
import threading
import time

TIERS = {"jit": 1, "interpret": 2}
STRING, JSON = 5, 10
OPTIONS_BYTES = 72


def chain(separator, term, count):
    return separator.join(term.format(i) for i in range(count))


# Each gives the dialect, the source and the row for a size.
CASES = {
    "text needle": lambda n: ("text", "~ " + "a" * n + "b" + "a" * n, "a" * 1000 * n),
    "compare chain": lambda n: ("compare", f"$OR[{chain(', ', '$s iswcm a*{}', n)}]", "a"),
    "compare wildcard": lambda n: ("compare", "$s iswcm *" + "a" * n + "b*", "a" * 1000 * n),
    "expr chain": lambda n: ("expr", chain(" or ", "string::get-length(s) % 7{} == 9", n), "a"),
    "shape chain": lambda n: ("shape", chain(" | ", "{{'k{}': >1}}", n), '{"a": 1}'),
    "shape row": lambda n: ("shape", "matchAll: >0", "[" + "1," * 1000 * n + "1]"),
    "capture chain": lambda n: ("capture", chain(" | ", "'k{}' digit+", n), "a"),
    "capture row": lambda n: ("capture", "(<w +: alpha+> ' ')*", "word " * 200 * n),
}


def run(library, tier, dialect, source, row):
    def call(function, *arguments):
        function.restype = ctypes.c_void_p
        if error := function(*arguments):
            library.predjit_error_message.restype = ctypes.c_char_p
            raise RuntimeError(library.predjit_error_message(ctypes.c_void_p(error)))

    def address(text):
        return ctypes.cast(text, ctypes.c_void_p).value or 0

    name = b"s" if dialect in (b"expr", b"compare") else None
    kind = JSON if dialect == b"shape" else STRING
    predicate, evaluator, matched = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_bool()
    options = struct.pack("NPPi44x", OPTIONS_BYTES, address(dialect), 0, tier)
    field = struct.pack("Pi", address(name), kind)
    value = struct.pack("iPN", kind, address(row), len(row))
    size = ctypes.c_size_t
    start, memory = time.thread_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    call(library.predjit_compile, source, size(len(source)), options, ctypes.byref(predicate))
    call(library.predjit_bind_row, predicate, field, size(1), ctypes.byref(evaluator))
    call(library.predjit_match_row, evaluator, value, ctypes.byref(matched))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
    print(f" {1000 * (time.thread_time() - start):.0f} ms, {memory // 1024} MiB |", end="")


def main():
    library = ctypes.CDLL(sys.argv[1])
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    threading.stack_size(256 << 10)
    for name, case in CASES.items():
        print(f"| {name} |", end="", flush=True)
        for tier in TIERS.values():
            for size in (200, 2000):
                if os.fork() == 0:
                    texts = [text.encode() for text in case(size)]
                    thread = threading.Thread(target=run, args=(library, tier, *texts))
                    thread.start()
                    thread.join()
                    sys.exit()
                if os.wait()[1] != 0:
                    sys.exit(f"{name} crashed at size {size}")
        print(flush=True)


if __name__ == "__main__":
    main()
