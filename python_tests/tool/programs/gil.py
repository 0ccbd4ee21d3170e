"""Programs that are slow in known ways. The argument names one."""

import socket
import sys
import threading
import time

running = True


def beside(background, foreground):
    global running
    thread = threading.Thread(target=background, name=background.__name__)
    thread.start()
    foreground()
    running = False
    thread.join()


def compute():
    while running: pass  # noqa: E701 # fmt: skip # computes


def poll():
    for _ in range(60):
        time.sleep(0.0005)  # polls


def convoy():
    beside(compute, poll)


def taking_turns():
    def compute_for_a_while():
        end = time.monotonic() + 0.4
        while time.monotonic() < end:
            pass

    beside(compute, compute_for_a_while)


def long_call():
    def tick():
        while running:
            time.sleep(0.001)  # ticks

    def call():
        base = 7
        time.sleep(0.01)
        power = base**1_500_000  # the long call
        del power
        time.sleep(0.01)

    beside(tick, call)


def bursts():
    """The holder lets go at one line, before anyone asks, after it has computed at another."""

    def tick():
        while running:
            time.sleep(0.0001)

    def work():
        for _ in range(300):
            sum(range(100_000))  # the burst
            time.sleep(0.0003)

    sys.setswitchinterval(1)
    beside(tick, work)


def quiet():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        threading.Timer(0.3, theirs.send, [b"x"]).start()
        ours.recv(1)


def shared_lock():
    guard = threading.RLock()  # the guard

    def load():
        with guard:  # queues
            time.sleep(0.05)

    def fetch():
        load()  # fetches

    threads = [threading.Thread(target=fetch) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def crowd():
    def attend():
        with door:
            pass
        go.wait()

    door, go = threading.Lock(), threading.Event()
    threading.stack_size(256 * 1024)
    with door:
        for _ in range(2000):
            threading.Thread(target=attend).start()
    go.set()


def markup():
    name = "</script><img src=x onerror=alert(1)><!--"
    source = "def wait():\n    threading.Event().wait(0.2)\n"
    exec(compile(source, name, "exec"), globals())
    thread = threading.Thread(target=globals()["wait"], name=name)
    thread.start()
    thread.join()  # </script><img src=x onerror=alert(2)>


globals()[sys.argv[1]]()
