"""Keeps the GIL from a thread that wants it, until that thread's timed wait has run out."""

import sys
import threading

sys.setswitchinterval(0.05)
turns = 0


def spin(parity):
    global turns
    while turns < 6:
        if turns % 2 == parity:
            turns += 1


other = threading.Thread(target=spin, args=(1,))
other.start()
spin(0)
other.join()
