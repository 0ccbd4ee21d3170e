"""Programs that no schedule may fail: `correct.py NAME`. Each imports what it needs."""

import os
import sys
import threading
import time


def start(function, *args, **options):
    thread = threading.Thread(target=function, args=args, **options)
    thread.start()
    return thread


def together(*functions):
    for thread in [start(function) for function in functions]:
        thread.join()


def pools():
    from concurrent.futures import ThreadPoolExecutor, as_completed, wait
    from multiprocessing.pool import ThreadPool

    with ThreadPoolExecutor(3) as pool:
        futures = [pool.submit(pow, number, 2) for number in range(5)]
        assert sum(each.result() for each in as_completed(futures, timeout=1)) == 30
        slow = pool.submit(time.sleep, 600)
        assert wait([slow], timeout=1).not_done
    with ThreadPool(2) as old_pool:
        assert old_pool.map_async(abs, [-1, -2]).get(timeout=1) == [1, 2]


def queues():
    import queue

    bounded, results = queue.Queue(1), queue.SimpleQueue()

    def work():
        while True:
            results.put(bounded.get() * 2)
            bounded.task_done()

    for _ in range(2):
        start(work, daemon=True)
    for number in range(4):
        bounded.put(number, timeout=0.1)
    bounded.join()
    assert sorted(results.get(timeout=0.01) for _ in range(4)) == [0, 2, 4, 6]
    try:
        results.get(timeout=3600)
    except queue.Empty:
        return
    sys.exit("a result came from nowhere")


def primitives():
    barrier, seats = threading.Barrier(3, timeout=1), threading.BoundedSemaphore(2)
    changed, go, arrived = threading.Condition(), threading.Event(), []

    def guest():
        assert go.wait(1)
        with seats, changed:
            arrived.append(1)
            changed.notify_all()
        barrier.wait()

    guests = [start(guest) for _ in range(2)]
    go.set()
    with changed:
        assert changed.wait_for(lambda: len(arrived) == 2, timeout=1)
    barrier.wait()
    for each in guests:
        each.join(1)
        assert not each.is_alive()


def timers():
    import datetime

    fired, clocks = [], (time.monotonic, time.time, time.perf_counter)
    before, began = [clock() for clock in clocks], datetime.datetime.now()
    timers = [threading.Timer(delay, fired.append, [delay]) for delay in (900, 0.02, 0.01, 5000)]
    for timer in timers:
        timer.start()
    time.sleep(1000)
    timers[-1].cancel()
    assert fired == [0.01, 0.02, 900]
    assert all(1000 <= clock() - then < 1001 for clock, then in zip(clocks, before))
    assert (datetime.datetime.now() - began).seconds == 1000


def daemons():
    lock, beats = threading.Lock(), []

    def beat():
        while True:
            with lock:
                beats.append(1)
                print("beat")
            time.sleep(0.5)

    def spin():
        while True:
            pass

    start(beat, daemon=True)
    start(threading.Event().wait, daemon=True)
    time.sleep(2.2)
    assert len(beats) == 5
    start(spin, daemon=True)
    together(int)


def spinners():
    stop, lock, flags = threading.Event(), threading.Lock(), {"go": False}

    def work():
        while not flags["go"]:
            pass
        while not stop.is_set():
            with lock:
                pass

    workers = [start(work) for _ in range(2)]
    flags["go"] = True
    time.sleep(5)
    while not lock.acquire(blocking=False):
        time.sleep(0)
    stop.set()
    lock.release()
    deadline = time.monotonic() + 0.002
    while time.monotonic() < deadline:
        pass
    for worker in workers:
        worker.join()


def ping_pong():
    """Two threads keep each other busy, and a third must still get its turn."""
    import queue

    left, right, stop = queue.SimpleQueue(), queue.SimpleQueue(), []

    def play(mine, theirs):
        while not stop:
            theirs.put(mine.get())
        theirs.put(0)

    players = [start(play, left, right), start(play, right, left)]
    left.put(0)
    together(lambda: stop.append(1))
    for player in players:
        player.join()


def long_work():
    """Computing takes little virtual time, so it beats a generous timeout."""
    done = threading.Event()
    start(lambda: (sum(number for number in range(30_000)), done.set()))
    assert done.wait(1)


def event_loops():
    import asyncio

    async def main():
        loop = asyncio.get_running_loop()
        answer = loop.create_future()
        threading.Timer(100, loop.call_soon_threadsafe, [answer.set_result, 1]).start()
        assert await asyncio.wait_for(answer, 200) == 1
        assert await asyncio.wait_for(asyncio.to_thread(abs, -2), 0.1) == 2
        await asyncio.sleep(3600)

    asyncio.run(main())
    loop = asyncio.new_event_loop()
    runner = start(loop.run_forever)
    assert asyncio.run_coroutine_threadsafe(asyncio.sleep(5, "up"), loop).result(6) == "up"
    loop.call_soon_threadsafe(loop.stop)
    runner.join()
    loop.close()


def subprocesses():
    import subprocess
    from concurrent.futures import ThreadPoolExecutor

    def shout(word):
        command = ["sh", "-c", f"sleep 0.01; echo {word}"]
        return subprocess.run(command, capture_output=True, timeout=30).stdout

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(shout, "ab", timeout=30)) == [b"a\n", b"b\n"]
    together(lambda: os.system("true"), lambda: subprocess.check_call("true"))


def forks():
    import multiprocessing

    def child(results):
        began = time.monotonic()
        together(lambda: time.sleep(0.01))
        results.put(time.monotonic() - began)

    time.sleep(500)
    context = multiprocessing.get_context("fork")
    results = context.Queue()
    process = context.Process(target=child, args=(results,))
    process.start()
    together(lambda: results.put(results.get(timeout=30)))
    assert 0.01 <= results.get(timeout=30) < 30
    process.join(30)
    assert process.exitcode == 0


def pipes_and_sockets():
    import select
    import socket

    reader, writer = os.pipe()
    near, far = socket.socketpair()

    def relay():
        far.sendall(os.read(reader, 5))
        far.sendall(b"x" * 1_000_000)  # more than the kernel holds
        far.close()

    relayer = start(relay)
    assert select.select([near], [], [], 600)[0] == []
    os.write(writer, b"hello")
    assert len(near.makefile("rb").read()) == 1_000_005
    relayer.join()


def http_server():
    import http.client
    import http.server
    import socketserver

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            time.sleep(2)
            self.send_response(204)
            self.end_headers()

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        start(server.serve_forever)
        client = http.client.HTTPConnection(*server.server_address, timeout=5)
        client.request("GET", "/")
        assert client.getresponse().status == 204
        server.shutdown()


def closed_while_reading():
    import socket

    near, far = socket.socketpair()
    reader = start(near.recv, 1)
    time.sleep(1)
    near.close()
    far.send(b"x")
    reader.join()


def native_code():
    import ctypes

    libc, mutex = ctypes.CDLL(None), ctypes.create_string_buffer(64)

    def contend():
        libc.pthread_mutex_lock(mutex)
        time.sleep(10)
        libc.pthread_mutex_unlock(mutex)

    together(contend, contend)
    napper = start(libc.usleep, 20_000)
    napper.join(30)
    assert not napper.is_alive()


def native_thread():
    """A thread that the interpreter did not start calls back, in its own time."""
    import ctypes

    libc, called, handle = ctypes.CDLL(None), threading.Event(), ctypes.c_ulong()

    @ctypes.CFUNCTYPE(None, ctypes.c_void_p)
    def routine(_):
        time.sleep(0.01)
        called.set()

    together(int)
    libc.pthread_create(ctypes.byref(handle), None, routine, None)
    assert called.wait(30)
    libc.pthread_join(handle, None)


def signals():
    import signal

    heard = []
    for number in (signal.SIGUSR1, signal.SIGALRM):
        signal.signal(number, lambda number, _: heard.append(number))
    start(os.kill, os.getpid(), signal.SIGUSR1)
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    deadline = time.monotonic() + 30
    while len(heard) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.005)


def logs():
    import logging
    import logging.handlers
    import queue

    records, log = queue.Queue(), logging.getLogger("app")
    log.addHandler(logging.handlers.QueueHandler(records))
    listener = logging.handlers.QueueListener(records, logging.StreamHandler())
    listener.start()
    together(*[lambda: (log.warning("%s", log), print("said"))] * 3)
    listener.stop()


def imports():
    def use():
        import colorsys

        import shared_module

        assert shared_module.READY and colorsys.ONE_THIRD

    together(use, use, use)


def raw_threads():
    import _thread

    done = _thread.allocate_lock()
    done.acquire()
    _thread.start_new_thread(lambda: (done.release(), _thread.exit()), ())
    assert done.acquire(timeout=1)


def quiet_exceptions():
    """None of these is an uncaught exception of a thread."""

    class Noisy:
        def __del__(self):
            raise ValueError("ignored")

    class Worker(threading.Thread):
        def run(self):
            unfinished, noisy = (number for number in range(2)), Noisy()
            next(unfinished), noisy

    Worker().start()
    together(sys.exit, lambda: sys.exit(3))


def stock_types():
    import _thread

    def check():
        assert type(threading.Lock()) is _thread.LockType
        assert type(threading.RLock()) is _thread.RLock
        assert type(time.sleep) is type(len)
        assert threading.excepthook is threading.__excepthook__
        assert sys.gettrace() is None and sys.getprofile() is None
        assert threading.main_thread().native_id == os.getpid()
        folders = [*os.environ.get("PYTHONPATH", "").split(os.pathsep), *sys.path]
        assert not any(os.path.exists(f"{folder}/_pythread_explore.py") for folder in folders)

    together(check, check)


def cleans_up_at_the_end():
    """Only the interpreter's teardown removes the folder, and the next run needs it gone."""
    global claim

    class Claim:
        def __init__(self):
            os.mkdir("claim")

        def __del__(self, remove=os.rmdir):
            remove("claim")

    claim = Claim()
    together(int, int)


def many_threads():
    lock, total = threading.Lock(), [0]

    def add():
        time.sleep(1)
        with lock:
            total[0] += 1

    together(*[add] * 100)
    assert total == [100]


if __name__ == "__main__":
    globals()[sys.argv[1]]()
