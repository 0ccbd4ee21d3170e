"""Subinterpreters, each with a GIL of its own and threads that take turns at it, come and go."""

import os
import sys

try:
    import _interpreters
except ImportError:
    import _xxsubinterpreters as _interpreters

WORK = f"""
import sys
sys.path.insert(0, {os.path.dirname(__file__)!r})
import gil
gil.{sys.argv[1]}()
print("done", flush=True)
"""

for _ in range(2):
    pair = [_interpreters.create(), _interpreters.create()]
    for interpreter in pair:
        failure = _interpreters.run_string(interpreter, WORK)
        assert failure is None, failure
    for interpreter in pair:
        _interpreters.destroy(interpreter)
