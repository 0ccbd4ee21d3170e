"""The driver: it hands the interpreter to the scheduler, and tells the tool what a run did.

The tool fills the folder that this file is in:

    library   a link to libpythread
    sheet     a link to the memory that the tool shares with a run
    requests  a pipe, with a byte for each run and one to stop
    replies   a pipe, with a line at the start ("ready" or "refused") and two for each run
    preload   the modules to import once, before the runs
    claimed   made by the first Python that starts, which is the one to explore
    attended  exists if a run is to stay in the terminal's process group

The functions whose names start with on_ are called by the library or by sys.monitoring.
"""

from __future__ import annotations

import _socket
import _thread
import atexit
import ctypes
import gc
import os
import select
import sys
from types import CodeType, FrameType, FunctionType, ModuleType

import _pythread_steps as steps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, NoReturn

    import _pythread_native as native
else:
    native = ModuleType("_pythread_native")

FOLDER = os.path.dirname(__file__)
SURVEY, END_EARLY, ALLOW_DEBUGGER, DEBUG = (1 << bit for bit in range(32, 36))  # see driver.go
MAIN_THREAD = 1

# These do something when imported, or note which process they are in.
NEVER_PRELOADED = {"__main__", "antigravity", "readline", "rlcompleter", "test", "this", "idlelib"}
# These must be imported before the modules that they patch.
PATCHERS = ("gevent", "eventlet")

monitoring: Any = sys.monitoring  # type: ignore[attr-defined,unused-ignore]
events = monitoring.events


class Run:
    """The state of this process's run."""

    orders = 0
    tool = 0
    is_stepping = False
    has_failed = False
    open_files = 0
    preloaded: set[str] = set()
    # How many functions have had each name, and the name that each file has for the tool.
    functions: dict[str, int] = {}
    files: dict[str, str] = {}
    function_count = 0


def serve() -> None:
    """Return once for each run, each time in a new process."""
    replies = os.open(os.path.join(FOLDER, "replies"), os.O_WRONLY)
    try:
        prepare()
    except Exception as error:
        os.write(replies, f"refused {error}\n".encode(errors="replace"))
        os._exit(1)
    build = "t" if "t" in sys.abiflags else ""
    os.write(replies, f"ready {sys.version.split()[0]}{build}\n".encode())
    Run.orders = native.serve(
        sys.modules[__name__],
        monitoring.DISABLE,
        os.open(os.path.join(FOLDER, "sheet"), os.O_RDWR),
        os.open(os.path.join(FOLDER, "requests"), os.O_RDONLY),
        replies,
        not os.path.exists(os.path.join(FOLDER, "attended")),
    )
    begin_run()


def prepare() -> None:
    library = ctypes.PyDLL(os.readlink(os.path.join(FOLDER, "library")))
    if not hasattr(library, "pythread_py_explore"):
        raise RuntimeError("the library is the hosted build, which does not survive a fork")
    library.pythread_py_explore.restype = ctypes.c_char_p
    if obstacle := library.pythread_py_explore(ctypes.py_object(native)):
        raise RuntimeError(obstacle.decode())
    with open(os.path.join(FOLDER, "preload")) as names:
        for name in names.read().split():
            try:
                __import__(name)
            except Exception as error:
                raise RuntimeError(f"cannot preload {name}: {error!r}") from None
    Run.preloaded = set(sys.modules)
    if _thread._count():
        raise RuntimeError("a thread is already running, and a fork would lose it")

    take_over()

    Run.tool = next(tool for tool in (4, 3, 2) if monitoring.get_tool(tool) is None)
    monitoring.use_tool_id(Run.tool, "pythread")
    monitoring.register_callback(Run.tool, events.PY_START, native.on_start)
    monitoring.register_callback(Run.tool, events.PY_RESUME, native.on_start)
    monitoring.register_callback(Run.tool, events.INSTRUCTION, native.on_instruction)
    monitoring.register_callback(Run.tool, events.PY_UNWIND, on_unwind)
    monitoring.register_callback(Run.tool, events.LINE, on_thread_error)
    monitoring.set_events(Run.tool, events.PY_UNWIND)
    # A collection in a run would copy every page that holds an old object.
    gc.collect()
    gc.freeze()


def take_over() -> None:
    """The interpreter waits in its own image, and in two modules that may have theirs."""
    landmarks = [ctypes.pythonapi.PyEval_SaveThread] + [
        ctypes.CDLL(module.__file__)["PyInit_" + module.__name__]
        for module in (select, _socket)
        if hasattr(module, "__file__")
    ]
    addresses = [ctypes.cast(each, ctypes.c_void_p).value or 0 for each in landmarks]
    if not all(map(native.take_over, addresses)):
        raise RuntimeError("its calls of the C library cannot be redirected")
    if not native.watch_locks(_thread.LockType, vars(_thread)["RLock"]):
        raise RuntimeError("its locks are not as expected")


def begin_run() -> None:
    if threading := sys.modules.get("threading"):
        threading.main_thread()._native_id = _thread.get_native_id()
    if seed := getattr(sys.modules.get("random"), "seed", None):
        seed(Run.orders & 0xFFFFFFFF)
    if Run.orders & DEBUG:
        native.expect_debugger()
    if Run.orders & END_EARLY:
        Run.open_files = count_open_files()


def note(*fields: object) -> None:
    """Tell the tool something. notes.go lists the kinds of note."""
    texts = (
        str(field).replace("\0", " ").replace("\x1f", " ").replace("\x1e", " ") for field in fields
    )
    native.note(("\x1f".join(texts) + "\x1e").encode(errors="backslashreplace"))


# Steps


def frames(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def file_name(code: CodeType) -> str:
    path = code.co_filename
    if path not in Run.files:
        Run.files[path] = steps.name_of(path)
    return Run.files[path]


def on_thread(number: int) -> None:
    """Until a second thread starts there is nothing to switch to, so no code is slowed down."""
    caller = sys._getframe(1)
    if caller.f_code.co_qualname == "Thread.start":
        thread = caller.f_locals["self"]
        note("thread", number, thread._name, int(thread._daemonic))
    if Run.is_stepping:
        return
    Run.is_stepping = True
    if Run.orders & SURVEY:
        note_modules()
    monitoring.set_events(Run.tool, events.PY_START | events.PY_RESUME | events.PY_UNWIND)
    for frame in frames(caller):
        watch(frame.f_code)


def watch(code: CodeType) -> bool:
    if file_name(code):
        monitoring.set_local_events(Run.tool, code, events.INSTRUCTION)
        return True
    if code.co_qualname == "_make_invoke_excepthook.<locals>.invoke_excepthook":
        monitoring.set_local_events(Run.tool, code, events.LINE)
    elif Run.orders & ALLOW_DEBUGGER and code.co_qualname in ("Bdb.reset", "Bdb.run"):
        native.expect_debugger()
    return False


def on_code(code: CodeType) -> tuple[int, bytes, bytes, int] | None:
    """Describe a function of the user's, the first time that it runs."""
    if not watch(code):
        return None
    function = code.co_qualname
    identity = f"{code.co_filename}:{code.co_firstlineno}:{function}"
    Run.functions[identity] = copies = Run.functions.get(identity, 0) + 1
    if copies > 1:
        function += f"#{copies}"  # as for two lambdas in one line
    Run.function_count = number = Run.function_count + 1
    note("code", number, file_name(code), code.co_filename, function)
    traits = steps.traits(code)
    name = f"{file_name(code)} {function}".encode(errors="backslashreplace")
    return number, name, traits, len(traits)


# Failures


def describe(places: Iterator[tuple[FrameType, int | None]]) -> Iterator[object]:
    for frame, line in places:
        code = frame.f_code
        if not code.co_filename.startswith(FOLDER):
            yield from (file_name(code), code.co_filename, line or 0, code.co_qualname)


def report(error: BaseException) -> None:
    """Note the exception that makes the run a failure. The pytest plugin calls this too."""
    Run.has_failed = True
    thread, position = native.position()
    places = []
    traceback = error.__traceback__
    while traceback is not None:
        places.append((traceback.tb_frame, traceback.tb_lineno))
        traceback = traceback.tb_next
    try:
        message = str(error)
    except Exception:
        message = ""
    kind = type(error).__qualname__
    note("raised", thread, position, kind, message[:2000], *describe(reversed(places)))
    if Run.orders & DEBUG and thread:
        debug(f"{kind}: {message}", None, error.__traceback__)


def is_program(frame: FrameType) -> bool:
    return frame.f_code.co_name in ("<module>", "_run_module_as_main")


def on_unwind(code: CodeType, offset: int, error: BaseException) -> None:
    """An exception leaves a function. The hooks for uncaught ones are the program's to replace."""
    frame = sys._getframe(1)
    if frame.f_back is not None:
        return
    if native.position()[0] == MAIN_THREAD:
        is_uncaught = is_program(frame)
        if is_uncaught and isinstance(error, SystemExit):
            Run.has_failed |= not (
                error.code is None or isinstance(error.code, int) and not error.code
            )
            note("exits", native.position()[1])
    else:
        is_uncaught = bool(native.started_with(code))
    if is_uncaught and not isinstance(error, SystemExit):
        report(error)


def on_thread_error(code: CodeType, line: int) -> None:
    """A line of the function with which `threading` calls its hook for an uncaught exception."""
    error = sys.exc_info()[1]
    if error is not None and not isinstance(error, SystemExit) and not Run.has_failed:
        report(error)


def on_stuck(number: int, ident: int) -> None:
    stack = frames(sys._current_frames().get(ident))
    note("stack", number, *describe((frame, frame.f_lineno) for frame in stack))


def on_given_up() -> None:
    if Run.orders & SURVEY and not Run.is_stepping:
        note_modules()
    flush()


def on_preemption() -> None:
    if Run.orders & DEBUG:
        caller = sys._getframe(1)
        own = next((frame for frame in frames(caller) if file_name(frame.f_code)), caller)
        debug("it is about to be switched out; `continue` lets the next thread run", own, None)


def debug(why: str, frame: FrameType | None, traceback: Any) -> None:
    import pdb
    import threading

    debugger = pdb.Pdb(nosigint=True)
    debugger.reset()
    debugger.message(f"pythread: in {threading.current_thread().name}, {why}")
    debugger.interaction(frame, traceback)


# The end of a run


def note_modules() -> None:
    def is_standard(name: str, module: object) -> bool:
        spec = vars(module).get("__spec__") if type(module) is ModuleType else None
        return (
            spec is not None
            and name not in Run.preloaded
            and spec.name == name
            and name.partition(".")[0] in sys.stdlib_module_names - NEVER_PRELOADED
            and (spec.origin in ("built-in", "frozen") or steps.is_standard(spec.origin or ""))
        )

    if not any(name in sys.modules for name in PATCHERS):
        note(
            "modules",
            *(name for name, each in list(sys.modules.items()) if is_standard(name, each)),
        )


def count_open_files() -> int:
    return len(os.listdir("/proc/self/fd"))


def has_finalizers() -> bool:
    kinds = {type(each) for each in gc.get_objects()}
    return any(
        type(vars(base).get("__del__")) is FunctionType for kind in kinds for base in kind.__mro__
    )


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        if stream is not None and not getattr(stream, "closed", False):
            stream.flush()


def on_exit() -> None:
    """The teardown that follows takes most of a small run's time, and seldom does anything."""
    if not native.position()[0]:
        return  # in a child that the program forked
    monitoring.set_events(Run.tool, 0)
    monitoring.register_callback(Run.tool, events.INSTRUCTION, None)
    if Run.orders & SURVEY:
        if not Run.is_stepping:
            note_modules()
        if not has_finalizers():
            note("tidy")
    may_end = Run.orders & END_EARLY and Run.is_stepping and not Run.has_failed
    if may_end and count_open_files() == Run.open_files:
        flush()
        native.exit_now()
    gc.unfreeze()  # or the teardown would not collect the program's globals


def leave(status: int) -> NoReturn:
    """End a run that has nothing more to do. It is for the pytest plugin."""
    flush()
    os._exit(status)


atexit.register(on_exit)  # as the first, it runs last
