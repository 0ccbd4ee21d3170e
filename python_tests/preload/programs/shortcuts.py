"""Prints how acquire takes its arguments, and counts under locks that are taken in every way."""

import ctypes
import sys
import threading

ROUNDS = 20_000


def count_under(lock):
    ways = [lock.acquire, lambda: lock.acquire(False), lambda: lock.acquire(timeout=60)]
    total = 0

    def next_after(number):  # a call, so that a thread can be switched inside the lock
        return number + 1

    def work(acquire):
        nonlocal total
        for _ in range(ROUNDS):
            while not acquire():
                pass
            total = next_after(total)
            lock.release()

    threads = [threading.Thread(target=work, args=[way]) for way in [*ways, lock.__enter__]]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return total / ROUNDS / len(threads)


sys.setswitchinterval(1e-5)
print(hex(ctypes.pythonapi.PyCFunction_GetFlags(ctypes.py_object(threading.Lock().acquire))))
print(count_under(threading.Lock()), count_under(threading.RLock()))
