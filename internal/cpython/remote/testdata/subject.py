"""Prints what it knows of a thread of its own, and then waits to be read from outside."""

import collections
import json
import queue
import sys
import threading
import time
import weakref


class Door:
    def __enter__(self):
        gate.acquire()

    def __exit__(self, *_):
        pass


class Bag:
    pass


def generator(few, many, reference):
    def closure():
        return few

    with Door():
        yield closure


def run():
    few, many = Bag(), Bag()
    few.number, few.text, few.items = -(2**40) - 5, "naïve \U0001f9f5", [1, 2, 3]
    few.deque, few.queue = collections.deque("ab"), queue.SimpleQueue()
    for number in range(12):
        few.queue.put(number)
        if number < 9:
            few.queue.get()
    for number in range(300):
        vars(many)[f"name{number}"] = number
    # Lines that step far, and backwards, take the longer forms in a table of lines.
    source = "def far(go):\n" + "\n" * 400 + " return next(\n" + "\n" * 200 + "go)"
    exec(compile(source, "far.py", "exec"), globals())
    globals()["far"](generator(few, many, weakref.ref(few)))


gate = threading.Lock()
gate.acquire()
thread = threading.Thread(target=run, name="a name of more than fifteen bytes ☃", daemon=True)
thread.start()
while sys._current_frames()[thread.ident].f_code.co_name != "__enter__":
    time.sleep(0.01)
time.sleep(0.05)
frame, stack = sys._current_frames()[thread.ident], []
while frame:
    stack.append(f"{frame.f_code.co_filename}:{frame.f_lineno} {frame.f_code.co_name}")
    frame = frame.f_back
print(json.dumps({"Ident": thread.ident, "Name": thread.name, "Stack": stack}), flush=True)
sys.stdin.read()
