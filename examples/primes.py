"""An ordinary threaded program, which knows nothing of libpythread.

Workers take ranges from a queue, count the primes in each, and add up under a lock.
"""

from __future__ import annotations

import math
import queue
import threading

LIMIT = 100_000
CHUNK = 1_000
WORKERS = 4


class Tally:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.total = 0

    def add(self, count: int) -> None:
        with self._lock:
            self.total += count


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))


def work(jobs: queue.Queue[range | None], tally: Tally) -> None:
    while (numbers := jobs.get()) is not None:
        tally.add(sum(map(is_prime, numbers)))


def main() -> None:
    jobs: queue.Queue[range | None] = queue.Queue(maxsize=WORKERS)
    tally = Tally()
    workers = [threading.Thread(target=work, args=(jobs, tally)) for _ in range(WORKERS)]
    for worker in workers:
        worker.start()
    for start in range(0, LIMIT, CHUNK):
        jobs.put(range(start, start + CHUNK))
    for _ in workers:
        jobs.put(None)
    for worker in workers:
        worker.join()
    print(f"{WORKERS} threads found {tally.total} primes below {LIMIT}")


if __name__ == "__main__":
    main()
