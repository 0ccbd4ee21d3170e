"""Makes, nests, contends for and drops locks, and starts and ends threads, until its input closes.

It prints its process number first, and the number of locks that it made last.
"""

import collections
import os
import queue
import sys
import threading
import time

WORKERS = 3
BATCH = 500

registry = threading.Lock()
# Locks that outlive their use for a while make the allocator hand out changing addresses.
recent = collections.deque(maxlen=20_000)


def serve(results):
    for _ in range(BATCH):
        request, session = threading.Lock(), threading.RLock()
        with request, session, registry:
            recent.append(request)
    results.put(2 * BATCH)


def main():
    print(os.getpid(), flush=True)
    closed = threading.Thread(target=sys.stdin.read)
    closed.start()
    made, results = 0, queue.Queue()
    while closed.is_alive():
        for _ in range(WORKERS):
            threading.Thread(target=serve, args=[results]).start()
        made += sum(results.get() for _ in range(WORKERS))
        time.sleep(0.02)  # so that the tool keeps up on a busy machine too
    print(made)


main()
