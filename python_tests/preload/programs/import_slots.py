"""import_slots.py LIBRARY: loads it, and counts the interpreter's words that point into it."""

import ctypes
import os
import sys

ctypes.CDLL(sys.argv[1])
with open("/proc/self/maps") as maps:
    mappings = [line.split() for line in maps]


def ranges(wanted):
    for span, permissions, *_, path in mappings:
        if wanted(os.path.basename(path), permissions):
            yield range(*(int(end, 16) for end in span.split("-")))


def is_interpreters_data(name, permissions):
    is_interpreters = name.startswith(("python3", "libpython3"))
    return is_interpreters and permissions.startswith("r") and "x" not in permissions


(code,) = ranges(lambda name, permissions: name.startswith("libpythread") and "x" in permissions)
words = (
    word
    for data in ranges(is_interpreters_data)
    for word in memoryview(ctypes.string_at(data.start, len(data))).cast("Q")
)
print(sum(code.start <= word < code.stop for word in words))
