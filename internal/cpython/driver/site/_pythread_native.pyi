"""The functions that pythread_py_explore adds to a module. They are in internal/explore."""

from types import CodeType, ModuleType
from typing import NoReturn

def take_over(address: int, /) -> int:
    """Hook the waits and clocks of the executable or library that holds an address."""

def watch_locks(lock: type, rlock: type, /) -> int:
    """Make a step of each call of the two types. This and take_over return 0 if they fail."""

def serve(
    driver: ModuleType, disable: object, sheet: int, requests: int, replies: int, group: bool, /
) -> int:
    """Fork for each request, and return in the child with its orders."""

def note(text: bytes, /) -> None: ...
def position() -> tuple[int, int]:
    """The calling thread's number, or 0 outside a run, and the count of events so far."""

def expect_debugger() -> None: ...
def exit_now() -> NoReturn: ...
def on_start(code: CodeType, offset: int, /) -> object: ...
def on_instruction(code: CodeType, offset: int, /) -> object: ...
def started_with(code: CodeType, /) -> int:
    """Whether this is the first function that the calling thread ran."""
