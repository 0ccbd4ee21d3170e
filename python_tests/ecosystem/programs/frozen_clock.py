"""Waits keep real time while freezegun holds the clock still."""

import threading

import freezegun

with freezegun.freeze_time("2020-01-01"):
    lock, event = threading.Lock(), threading.Event()
    with lock:
        print(lock.acquire(timeout=0.02), event.wait(0.02))
    threading.Timer(0.02, event.set).start()
    print(event.wait(60))
