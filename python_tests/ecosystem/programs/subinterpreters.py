"""Subinterpreters come and go, some with their own GILs, and threads work in each and after."""

import concurrent.futures
import sys
import threading

try:
    import _interpreters as interpreters
except ImportError:
    import _xxsubinterpreters as interpreters

WORK = """
import threading
lock, total = threading.Lock(), [0]
def add():
    for _ in range(2000):
        with lock:
            total[0] += 1
try:
    helper = threading.Thread(target=add)
    helper.start()
except RuntimeError:  # before 3.12, an isolated interpreter starts no threads
    add()
else:
    helper.join()
add()
assert total == [4000], total
"""

for _ in range(3):
    other = interpreters.create()
    assert interpreters.run_string(other, WORK) is None
    interpreters.destroy(other)

if sys.version_info >= (3, 14):
    with concurrent.futures.InterpreterPoolExecutor(3) as pool:
        for future in [pool.submit(exec, WORK, {}) for _ in range(9)]:
            future.result()
        assert list(pool.map(abs, range(-50, 0))) == list(range(50, 0, -1))

# Reuses the memory that they freed.
strings = [str(number) * 3 for number in range(100_000)]
condition = threading.Condition()
with condition:
    condition.notify_all()
    print(condition.wait(0.01))
