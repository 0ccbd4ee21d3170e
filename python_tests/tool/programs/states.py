"""Programs that never end. The argument names one. Most print when they are ready."""

import os
import socket
import subprocess
import sys
import threading
import time

lock = threading.Lock()


def start(target, name, *args):
    threading.Thread(target=target, args=args, name=name, daemon=True).start()


def ready():
    print(os.getpid(), flush=True)


def take(which=lock):
    with which:  # takes
        pass


def slow_server():
    near, _far = socket.socketpair()
    holding = threading.Event()

    def fetch():
        with lock:  # holds
            holding.set()
            near.recv(1)  # receives

    def renamed():
        threading.current_thread().name = "<b>\x1b[31m"
        time.sleep(1000)  # sleeps

    start(fetch, "fetcher")
    start(renamed, "first name")
    start(socket.create_server(("127.0.0.1", 0)).accept, "listener")
    holding.wait()
    ready()
    take()


def spin():
    ready()
    while True: pass  # fmt: skip # noqa: E701 # spins


def orphan():
    if os.fork() == 0:
        if os.fork() == 0:
            os.setsid()
            subprocess.Popen(["sleep", "1000"])
            ready()
            threading.Event().wait()  # orphaned
        os._exit(0)
    time.sleep(1000)


def ring():
    size = 2000
    locks, all_hold = [threading.Lock() for _ in range(size)], threading.Barrier(size + 1)

    def link(number):
        with locks[number]:
            all_hold.wait()
            take(locks[number - 1])

    threading.stack_size(1 << 18)
    for number in range(size):
        start(link, f"link-{number}", number)
    all_hold.wait()
    ready()
    threading.Event().wait()


def subinterpreter():
    from concurrent import interpreters

    code = "import threading\nlock = threading.Lock()\nwith lock:\n    with lock:\n        pass"
    start(interpreters.create().exec, "guest", code)
    time.sleep(1000)


globals()[sys.argv[1]]()
