"""green_threads.py gevent|eventlet: patches threading, and mixes green threads with real ones."""

import os
import queue
import sys
import threading
import time

made_before_the_patch = threading.RLock()

if sys.argv[1] == "gevent":
    import gevent.monkey

    gevent.monkey.patch_all()

    def on_a_real_thread(function, *arguments):
        return gevent.get_hub().threadpool.apply(function, arguments)
else:
    os.environ["EVENTLET_NO_GREENDNS"] = "yes"
    import eventlet.tpool

    eventlet.monkey_patch()
    on_a_real_thread = eventlet.tpool.execute

lock, results = threading.RLock(), queue.Queue()


def work(number):
    with lock:
        time.sleep(0.001)
    results.put(on_a_real_thread(pow, number, 2))


with made_before_the_patch:
    threads = [threading.Thread(target=work, args=(number,)) for number in range(30)]
    for thread in threads:
        thread.start()
    print(sum(results.get() for _ in threads))
for thread in threads:
    thread.join()
