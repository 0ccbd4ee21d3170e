"""A cache that fetches under its lock, so that its workers queue up.

docs/slow.md profiles it. With the argument `fixed`, it fetches outside the lock.
"""

import queue
import sys
import threading
import time

pages: dict[int, str] = {}
pages_lock = threading.Lock()
requests: queue.Queue[int] = queue.Queue(maxsize=8)


def fetch(number: int) -> str:
    time.sleep(0.005)
    return f"page {number}"


def look_up(number: int) -> str:
    with pages_lock:
        if number not in pages:
            pages[number] = fetch(number)
        return pages[number]


def look_up_fixed(number: int) -> str:
    with pages_lock:
        page = pages.get(number)
    if page is None:
        page = fetch(number)
        with pages_lock:
            page = pages.setdefault(number, page)
    return page


def serve() -> None:
    handle = look_up_fixed if sys.argv[1:] == ["fixed"] else look_up
    while (number := requests.get()) >= 0:
        handle(number)


def main() -> None:
    workers = [threading.Thread(target=serve) for _ in range(4)]
    for worker in workers:
        worker.start()
    for number in [*range(200), *[-1] * len(workers)]:
        requests.put(number)
    for worker in workers:
        worker.join()
    print(f"{len(pages)} pages cached")


if __name__ == "__main__":
    main()
