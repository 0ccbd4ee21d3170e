"""multiprocessing, whose semaphores are shared between processes, under each way to start one."""

import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor


def count(counter, results):
    def add():
        for _ in range(300):
            with counter.get_lock():
                counter.value += 1

    threads = [threading.Thread(target=add) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    results.put("done")


if __name__ == "__main__":
    for method in "fork", "spawn", "forkserver":
        context = multiprocessing.get_context(method)
        counter, results = context.Value("i"), context.Queue()
        children = [context.Process(target=count, args=(counter, results)) for _ in range(2)]
        for child in children:
            child.start()
        print(method, [results.get() for _ in children], counter.value)
        for child in children:
            child.join()
    with context.Manager() as manager, ProcessPoolExecutor(2, context) as pool:
        event = manager.Event()
        waited = pool.submit(event.wait)
        pool.submit(event.set).result()
        print(waited.result())
