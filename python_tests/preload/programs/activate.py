"""activate.py NAME: pythread.activate() in one situation."""

import queue
import sys
import threading

import gil
import pythread


def among_running_threads():
    """Threads in every kind of wait, on locks made before and after, carry on."""
    old_lock, jobs, total = threading.Lock(), queue.Queue(1), [0]
    late, stop = threading.Event(), threading.Event()

    def count():
        for _ in iter(jobs.get, None):
            with old_lock:
                total[0] += 1

    def compute():
        while not stop.is_set():
            pass

    threads = [threading.Thread(target=work) for work in (count, count, compute, late.wait)]
    for thread in threads:
        thread.start()
    for job in range(40):
        if job == 10:
            pythread.activate("fifo")
        jobs.put(job)
    late.set()
    stop.set()
    jobs.put(None)
    jobs.put(None)
    for thread in threads:
        thread.join()
    assert total == [40]
    if getattr(sys, "_is_gil_enabled", lambda: True)():
        gil.turns_go_round()


def refusals():
    for policy in "quick", "responsive", "responsive", "fifo", "stock":
        try:
            print(pythread.activate(policy))
        except (ValueError, RuntimeError) as error:
            print(type(error).__name__, error)
    gil.nobody_starves()


globals()[sys.argv[1]]()
