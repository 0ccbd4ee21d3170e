"""Programs that deadlock. The argument names one."""

import os
import subprocess
import sys
import threading
import time

a = threading.Lock()  # a
b = threading.Lock()  # b
both_hold = threading.Barrier(2)


def start(*targets):
    threads = [threading.Thread(target=target) for target in targets]
    for thread in threads:
        thread.start()
    return threads


def keep_running():
    while True:
        time.sleep(0.05)


def a_then_b():
    with a:  # takes a
        both_hold.wait()
        print(time.monotonic(), flush=True)
        with b:  # wants b
            pass


def b_then_a():
    with b:  # takes b
        both_hold.wait()
        with a:  # wants a
            pass


def cycle():
    for thread in start(a_then_b, b_then_a):
        thread.join()


def cycle_beside_a_running_thread():
    start(a_then_b, b_then_a)
    keep_running()


def cycle_after_a_flood():
    for _ in range(1000):
        with a:
            pass
    cycle()


def cycle_of_rlocks():
    global a, b
    a, b = threading.RLock(), threading.RLock()
    cycle_beside_a_running_thread()


def cycle_of_conditions():
    global a, b
    a, b = threading.Condition(), threading.Condition(threading.Lock())
    cycle_beside_a_running_thread()


def cycle_in_a_child():
    """The sleeper holds the output open, so the run ends only if the tool ends that too."""
    subprocess.Popen(["sleep", "1000"])
    subprocess.run([sys.executable, __file__, "cycle"])


def cross(first, second):
    first.acquire()
    both_hold.wait()
    second.acquire()  # crosses


def cycle_of_bare_calls():
    for thread in start(lambda: cross(a, b), lambda: cross(b, a)):
        thread.join()


def cycle_of_proven_mutexes():
    for lock in a, b:
        lock.acquire()
        lock.release()
    start(lambda: cross(a, b), lambda: cross(b, a))
    keep_running()


def leak():
    a.acquire()  # leaks


def holder_ended():
    start(leak)[0].join()
    a.acquire()  # wants the leaked lock


def held_across_fork():
    start(leak)[0].join()
    if os.fork() == 0:
        a.acquire()  # wants the inherited lock
    os.wait()


def own_lock():
    with a:  # outer
        with a:  # inner
            pass


globals()[sys.argv[1]]()
