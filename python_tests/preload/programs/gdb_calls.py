"""A gdb script: runs the program, and prints which file's PyThread functions were entered.

It puts a breakpoint on the first instruction of each, so it needs no help from the library.
"""

import json
import os
import subprocess

import gdb

entered = {}
armed = set()


class Tripwire(gdb.Breakpoint):
    def __init__(self, address, owner, name):
        super().__init__(f"*{address:#x}", internal=True)
        self.owner, self.name = owner, name

    def stop(self):
        entered.setdefault(self.owner, set()).add(self.name)
        return True


def mapped_files(process):
    """Each file's lowest address."""
    with open(f"/proc/{process}/maps") as maps:
        rows = [line.rstrip("\n").split(maxsplit=5) for line in maps]
    return {row[5]: int(row[0].split("-")[0], 16) for row in reversed(rows) if len(row) == 6}


def is_position_independent(path):
    with open(path, "rb") as file:
        return file.read(17)[16] == 3  # ET_DYN


def arm_new_files(process):
    for path, base in mapped_files(process).items():
        file = os.path.basename(path)
        if path in armed or not file.startswith(("python", "libpython", "libpythread")):
            continue
        armed.add(path)
        owner = "library" if file.startswith("libpythread") else "interpreter"
        entered.setdefault(owner, set())
        symbols = subprocess.check_output(["nm", "-D", "--defined-only", path], text=True)
        for offset, kind, name in map(str.split, symbols.splitlines()):
            if kind == "T" and "PyThread_" in name:
                address = int(offset, 16) + (base if is_position_independent(path) else 0)
                Tripwire(address, owner, name)


def disarm(event):
    for hit in getattr(event, "breakpoints", []):
        if isinstance(hit, Tripwire):
            hit.enabled = False


gdb.events.stop.connect(disarm)
gdb.execute("set auto-solib-add off")
gdb.execute("catch load")
gdb.execute("run")
while gdb.selected_inferior().pid:
    arm_new_files(gdb.selected_inferior().pid)
    gdb.execute("continue")
print("entered:", json.dumps({owner: sorted(names) for owner, names in entered.items()}))
