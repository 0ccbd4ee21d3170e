"""Programs on real libraries. The argument names one. The docstrings are as in hangs.py."""

import sys
import threading
import time

PAUSE = 2
lock = threading.Lock()  # lock


def slow_client_of_a_stream():
    """Starlette advances a generator on whichever worker is free, so its with ends on another."""
    import anyio
    from starlette.responses import StreamingResponse

    def stream():
        with lock:
            yield b"chunk"

    async def request(delay):
        async def send(message):
            if message.get("body"):
                await anyio.sleep(delay)

        scope = {"type": "http", "asgi": {"spec_version": "2.4"}}
        await StreamingResponse(stream())(scope, anyio.sleep_forever, send)

    async def main():
        async with anyio.create_task_group() as requests:
            requests.start_soon(request, PAUSE)
            await anyio.sleep(0.2)
            requests.start_soon(request, 0)

    anyio.run(main)


def greenlet_holds_a_lock_that_a_worker_wants():
    import gevent

    def hold():
        with lock:
            gevent.sleep(PAUSE)

    holder = gevent.spawn(hold)
    gevent.sleep(0)
    gevent.get_hub().threadpool.apply(lock.acquire)
    holder.join()


def patched_threads_wait():
    from gevent import monkey

    monkey.patch_all()
    done = threading.Event()
    threading.Thread(target=lambda: (time.sleep(PAUSE), done.set())).start()
    done.wait()


def greenlets_share_a_native_lock():
    """deadlock: MainThread waits at {switches} for the lock made at {lock}, which a suspended
    greenlet took at {switches}"""
    import gevent

    def handle():
        with lock:  # switches
            gevent.sleep(0.01)

    gevent.joinall([gevent.spawn(handle), gevent.spawn(handle)])


globals()[sys.argv[1]]()
print("finished")
