"""Commands for the C workloads in native/."""

from __future__ import annotations

from cells import BUILD, LIBRARY, Command, Setup
from targets import OURS

MEASURE = "build/bench/measure"
HOSTED = "build/hosted/libpythread.so"
UNWATCHABLE = "build/bench/unwatchable.so"
_LIBRARIES = {
    OURS: LIBRARY,
    "hosted": str(BUILD.parent / HOSTED),
    "unwatchable": str(BUILD.parent / UNWATCHABLE),
}


def measure(*arguments: object) -> Command:
    return [str(BUILD.parent / MEASURE), *map(str, arguments)]


def race(
    setup: Setup, peers: tuple[str, ...], workload: str, subject: str = "lock", *numbers: int
) -> dict[str, Command]:
    """The commands that run a workload on this library and on each peer."""

    def command(peer: str) -> Command:
        if peer in ("CPython", "PyMutex"):
            library = setup.exactly("3.13", shared=True).libpython
        else:
            library = _LIBRARIES.get(peer, peer.lower())
        return measure(workload, "pymutex" if peer == "PyMutex" else subject, library, *numbers)

    return {peer: command(peer) for peer in (OURS, *peers)}
