"""Which code is the user's, and which of its instructions are steps."""

from __future__ import annotations

import os
import sys
from opcode import opmap
from types import CodeType

# schedule.Traits
IS_STEP, THEN_YIELDS, RETURNS = 1, 2, 4

# These work on the frame alone, so a switch before one is the same as a switch before the next.
# Any other instruction is a step, which is the safe guess for those of a future release.
_PRIVATE = (
    *("BUILD_LIST", "BUILD_SLICE", "BUILD_STRING", "BUILD_TUPLE", "CACHE", "CALL_INTRINSIC"),
    *("CHECK_EXC", "COPY", "DELETE_FAST", "END_", "EXIT_INIT", "EXTENDED_ARG", "INSTRUMENTED"),
    *("IS_OP", "JUMP_BACKWARD_NO", "JUMP_FORWARD", "KW_NAMES", "LIST_APPEND", "LOAD_ASSERTION"),
    *("LOAD_CLOSURE", "LOAD_COMMON", "LOAD_CONST", "LOAD_FAST", "LOAD_SMALL", "LOAD_SPECIAL"),
    *("MAKE_", "NOP", "NOT_TAKEN", "POP_EXCEPT", "POP_ITER", "POP_JUMP_IF_NO", "POP_TOP", "PUSH_"),
    *("RERAISE", "RESUME", "RETURN_GENERATOR", "SET_FUNCTION", "STORE_FAST", "SWAP"),
)
# From 3.13, TO_BOOL looks at the object and these look only at its result.
_PRIVATE_AFTER_TO_BOOL = ("POP_JUMP", "UNARY_NOT")
# With a GIL, the interpreter switches only after these, and where a function starts or resumes.
_YIELDING = ("CALL", "JUMP_BACKWARD", "BEFORE_WITH", "IMPORT_NAME")


def _traits_of(name: str) -> int:
    if name.startswith(_PRIVATE) or "TO_BOOL" in opmap and name.startswith(_PRIVATE_AFTER_TO_BOOL):
        return 0
    return IS_STEP | THEN_YIELDS * name.startswith(_YIELDING) | RETURNS * name.startswith("RETURN")


_NAMES = {number: name for name, number in opmap.items()}
_TRAIT_DIGITS = "".join(str(_traits_of(_NAMES.get(n, "CACHE"))) for n in range(256)).encode()

_STANDARD = os.path.dirname(os.__file__) + os.sep
_DRIVER = os.path.dirname(__file__) + os.sep
_START = os.getcwd() + os.sep
_TEST_RUNNER = ("_pytest/", "pluggy/", "pytest/")


def traits(code: CodeType) -> bytes:
    """A digit for each two bytes of the code."""
    return code.co_code[::2].translate(_TRAIT_DIGITS)


def _in_packages(path: str) -> str:
    for folder in ("/site-packages/", "/dist-packages/"):
        if folder in path:
            return path.rpartition(folder)[2]
    return ""


def is_standard(path: str) -> bool:
    return path.startswith(_STANDARD) and not _in_packages(path)


def name_of(path: str) -> str:
    """A name for a file of the user's that holds on another machine, or "" for any other file."""
    if path.startswith("<"):
        # Unless it is the program itself, such code is generated, as for a dataclass.
        return path if (path, sys.argv[0]) in (("<string>", "-c"), ("<stdin>", "-")) else ""
    if is_standard(path) or path.startswith(_DRIVER) or path.endswith("_pythread_pytest.py"):
        return ""
    name = _in_packages(path) or os.path.normpath(path).removeprefix(_START)
    return "" if name.startswith(_TEST_RUNNER) else name
