"""Threads write through loguru's queue, and take turns at a file under filelock."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
from loguru import logger

counter, turn = Path("counter"), filelock.FileLock("counter.lock")
counter.write_text("0")
logger.remove()
logger.add("log", format="{message}", enqueue=True)


def count(number):
    with turn.acquire(poll_interval=0.001):
        counter.write_text(str(int(counter.read_text()) + 1))
    logger.info("{}", number)


with ThreadPoolExecutor(4) as pool:
    list(pool.map(count, range(100)))
logger.remove()
print(counter.read_text(), sum(map(int, Path("log").read_text().split())))
