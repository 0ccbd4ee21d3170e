"""Programs that hang. The argument names one.

Each one's docstring is what the tool must say: the verdict and the first sentence, and then any
further lines. A * stands for any text, and {mark} for the line that ends in a comment with it.
"""

import atexit
import contextlib
import functools
import operator
import os
import queue
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

lock = threading.Lock()  # lock
other = threading.Lock()
rlock = threading.RLock()  # rlock
meet = threading.Barrier(2)


def start(target, *args, name="helper", daemon=False):
    thread = threading.Thread(target=target, args=args, name=name, daemon=daemon)
    thread.start()  # starts
    return thread


def tick():
    while True:
        time.sleep(0.05)


def take(which):
    with which:  # takes
        pass


def join_under_lock():
    """deadlock: threads wait for each other: MainThread waits at {joins} for a name of more *
    to end, and a name of more than fifteen bytes waits at {takes} for a lock that MainThread
    took at {holds}

    for the lock made at {rlock}
    | thread.join()
    """
    start(tick, daemon=True)
    with rlock:  # holds
        thread = start(take, rlock, name="a name of more than fifteen bytes")
        thread.join()  # joins


def blocks_while_asked_for_the_gil():
    """deadlock: threads wait for each other: *"""
    # No bytecode runs between the two calls, so the request is still open at the second.
    calls = [functools.partial(sum, range(10**7)), rlock.acquire]
    start(tick, daemon=True)
    with rlock:
        start(list, map(operator.methodcaller("__call__"), calls)).join()


def joins_in_a_circle():
    """deadlock: threads wait for each other: MainThread waits * for helper to end, and helper
    waits for MainThread to end"""
    start(threading.main_thread().join).join()


def exit_with_a_lock():
    """deadlock: threads wait for each other: MainThread waits at exit for 1 non-daemon thread,
    and helper waits at {takes} for a lock that MainThread took at {forgets}"""
    rlock.acquire()  # forgets
    start(take, rlock)


def import_against_lock():
    """deadlock: threads wait for each other: MainThread waits at {takes} for a lock that helper
    took at {looks up}, and helper waits at {imports too} for the import of plugin, which
    MainThread began at {imports}"""

    def look_up():
        with lock:  # looks up
            meet.wait()
            __import__("plugin")  # imports too

    start(look_up)
    __import__("plugin")  # imports


def cycle_through_context_managers():
    """deadlock: threads wait for each other: *took at {guards}*took at {guards}"""

    @contextlib.contextmanager
    def guard(which):
        with which:  # guards
            yield

    def cross(first, second):
        with guard(first):
            meet.wait()
            take(second)

    start(cross, lock, other)
    start(cross, other, lock)
    tick()


def cycle_in_running_generators():
    """deadlock: threads wait for each other: *took at {streams}*took at {streams}"""

    def stream(first, second):
        with first:  # streams
            meet.wait()
            yield take(second)

    start(list, stream(lock, other))
    start(list, stream(other, lock))
    tick()


def lock_held_across_await():
    """deadlock: MainThread waits at {awaits} for the lock made at {lock}, which a suspended
    generator or coroutine took at {awaits}"""
    import asyncio

    async def handle():
        with lock:  # awaits
            await asyncio.sleep(0.01)

    async def main():
        await asyncio.gather(handle(), handle())

    asyncio.run(main())


def fork_while_held():
    """deadlock: the child waits at {takes} for a lock that was held when the process forked at
    {forks}: helper of the parent took it at {reads}"""

    def read():
        with lock:  # reads
            meet.wait()
            meet.wait()

    start(read)
    meet.wait()
    if os.fork() == 0:  # forks
        start(tick)
        take(lock)
    meet.wait()
    take(lock)
    tick()


def finalizer():
    """deadlock: the finalizer at {finalizes} waits at {takes} for a lock that its own thread,
    MainThread, took at {drops} before it was interrupted"""

    class Job:
        def __del__(self):
            take(lock)  # finalizes

    with lock:  # drops
        Job()


def weak_callback():
    """deadlock: the weak reference's callback at {calls back} waits at {takes} *"""
    import weakref

    def forget(_):
        take(lock)  # calls back

    cached = {1}
    reference = weakref.ref(cached, forget)
    with lock:
        del cached
    return reference


def signal_handler():
    """deadlock: the signal handler at {handles} waits at {handles} for a lock that its own
    thread*

    for the mutex of the queue made at {events}
    """
    events = queue.PriorityQueue()  # events

    class Event:
        def __lt__(self, _):
            signal.raise_signal(signal.SIGUSR1)

    signal.signal(signal.SIGUSR1, lambda *_: events.put(Event()))  # handles
    events.put(Event())
    events.put(Event())


def mutex_against_gil():
    """deadlock: MainThread keeps the GIL while it waits at {locks} for a native mutex that
    helper holds, and helper needs the GIL at * to go on

    helper most likely took the mutex with the same call, at {locks first}.
    called from {calls python}
    """
    import ctypes

    libc, mutex = ctypes.PyDLL(None), ctypes.create_string_buffer(64)

    def emit():
        libc.pthread_mutex_lock(mutex)  # locks first
        meet.wait()
        tick()  # calls python

    start(emit)
    meet.wait()
    time.sleep(0.2)
    libc.pthread_mutex_lock(mutex)  # locks


def nested_pool():
    """stuck: all 3 workers of the pool made at {pool} wait for tasks that are queued on that
    pool

    each of 3 threads (inner_0, inner_1, inner_2) waits at {nests}
    """
    pool, all_busy = ThreadPoolExecutor(3, "inner"), threading.Barrier(3)  # pool

    def outer(number):
        all_busy.wait()
        wait([pool.submit(abs, number), pool.submit(abs, number)])  # nests

    list(pool.map(outer, range(3)))


def nested_thread_pool_of_multiprocessing():
    """stuck: the only worker of the pool made at {old pool} waits for a task that is queued on
    that pool"""
    from multiprocessing.pool import ThreadPool

    pool = ThreadPool(1)  # old pool
    pool.apply(lambda: pool.apply(abs, (1,)))


def result_under_lock():
    """stuck: threads wait for each other: MainThread waits at {asks} for the task submitted at
    {asks}, which * is running, and * waits at {takes} for a lock that MainThread took *"""
    with lock:
        ThreadPoolExecutor().submit(take, lock).result()  # asks


def work(jobs):
    while True:
        if jobs.get() == "bad":  # gets
            continue  # skips
        jobs.task_done()  # marks


def task_never_done():
    """stuck: Queue.join waits for 2 tasks that were taken and never marked done

    The path through {skips} skips the task_done() at {marks}.
    """
    jobs = queue.Queue()
    start(work, jobs, daemon=True)
    for job in "bad", "good", "bad":
        jobs.put(job)
    jobs.join()


def worker_gone():
    """stuck: Queue.join at {joins queue} waits for 2 tasks that no thread takes from the queue
    made at *

    It also waits for 1 task taken and never marked done
    """
    jobs = queue.LifoQueue()
    for job in range(3):
        jobs.put(job)
    start(jobs.get).join()
    jobs.join()  # joins queue


def full_queue():
    """stuck: MainThread waits at {puts} for room in the queue made at {small}, and no thread is
    left to take an item"""
    results = queue.Queue(1)  # small
    for result in range(2):
        results.put(result)  # puts


def idle_at_exit():
    """stuck: exit waits for the non-daemon thread started at {starts}, which waits at {gets}
    for an item from *SimpleQueue*

    The atexit hook at {hook} would run only afterwards.
    """
    signal.signal(signal.SIGTERM, lambda *_: None)
    commands = queue.SimpleQueue()
    atexit.register(commands.put, None)  # hook
    start(work, commands)


def task_outlives_the_program():
    """stuck: exit waits for a worker of the pool * at {endless}, whose task waits at {gets} *"""
    ThreadPoolExecutor().submit(work, queue.Queue())  # endless


def missed_notify():
    """stuck: helper waits at {misses} for a notify of the Condition made at {changed}, and no
    thread is left to send one"""
    signal.signal(signal.SIGWINCH, lambda *_: None)  # as readline does
    changed = threading.Condition()  # changed

    def consume():
        with changed:
            changed.wait()  # misses

    with changed:
        changed.notify()
    start(consume).join()


def short_of_a_party():
    """stuck: MainThread waits at {arrives} with 2 of 3 parties for the Barrier made at {three}*"""
    signal.signal(signal.SIGTERM, lambda *_: None)
    barrier = threading.Barrier(3)  # three
    start(barrier.wait)
    barrier.wait()  # arrives


def holder_waits_for_an_event():
    """stuck: MainThread waits at {takes} for a lock that helper took at {keeps}, and that
    thread waits at {unset} for the Event made at {unset}"""

    def keep():
        with lock:  # keeps
            meet.wait()
            threading.Event().wait()  # unset

    start(keep)
    meet.wait()
    take(lock)


def produce(results):
    results.put(bytes(1 << 20))  # produces


def join_before_get(method="fork"):
    """stuck: MainThread joins process * at {joins early}, which cannot exit until what it put
    at {produces} on a multiprocessing queue has been read"""
    import multiprocessing

    context = multiprocessing.get_context(method)
    results = context.Queue()
    child = context.Process(target=produce, args=(results,))
    child.start()
    child.join()  # joins early


def join_before_get_with_a_fork_server():
    """stuck: MainThread joins process * at {joins early}, which cannot exit until what it put *"""
    join_before_get("forkserver")


def receive(connection):
    connection.recv()  # receives


def both_ends_receive():
    """stuck: process * waits at {receives} to read from a socket, and no thread is left *"""
    import multiprocessing

    near, far = multiprocessing.Pipe()
    multiprocessing.get_context("fork").Process(target=receive, args=(far,)).start()
    receive(near)


def wait_before_read():
    """stuck: MainThread waits at {reaps} for process * to end, but * cannot finish writing to a
    full pipe that the parent does not read"""
    import subprocess

    subprocess.Popen(["head", "-c1000000", "/dev/zero"], stdout=subprocess.PIPE).wait()  # reaps


def pool_worker_dies():
    """stuck: MainThread waits at {applies} for the task submitted at {applies} to a pool of
    processes*

    loses the task of a worker that dies
    """
    import multiprocessing

    multiprocessing.get_context("fork").Pool(2).apply(os._exit, (1,))  # applies


def wait_in_vain():
    threading.Semaphore(0).acquire()  # in vain


def stuck_in_a_process_pool():
    """stuck: process * waits at {in vain} for the Semaphore made at {in vain}, and no thread is
    left *

    That holds up MainThread, which waits at {delegates}
    """
    from concurrent.futures import ProcessPoolExecutor

    ProcessPoolExecutor(2).submit(wait_in_vain).result()  # delegates


def tasks_wait_for_each_other():
    """stuck: MainThread waits * in its event loop, and no thread is left to wake it: Task-1
    awaits at {gathers}, * awaits at {crosses}, and * awaits at {crosses}

    called from {calls cross}
    """
    import asyncio

    async def cross(first, second):
        async with first:
            await asyncio.sleep(0)
            await second.acquire()  # crosses

    async def outer(*locks):
        await cross(*locks)  # calls cross

    async def main():
        a, b = asyncio.Lock(), asyncio.Lock()
        await asyncio.gather(outer(a, b), outer(b, a))  # gathers

    asyncio.run(main())


def loop_waits_for_itself():
    """stuck: MainThread blocks its event loop at {blocks} while it waits for the coroutine sent
    *"""
    import asyncio

    async def main():
        loop = asyncio.get_running_loop()
        asyncio.run_coroutine_threadsafe(asyncio.sleep(0), loop).result()  # blocks

    asyncio.run(main())


def logging_against_lock():
    """deadlock: threads wait for each other: *

    for the lock of the logging handler made at {handler}
    """
    import logging

    class Account:
        def __str__(self):
            meet.wait()
            take(lock)

    logging.basicConfig(stream=sys.stdout)  # handler
    with lock:
        start(logging.error, "%s", Account())
        meet.wait()
        logging.error("overdrawn")


if __name__ == "__main__":
    globals()[sys.argv[1]]()
