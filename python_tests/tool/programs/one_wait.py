"""Waits once, for a lock that another thread holds."""

import threading

lock = threading.Lock()
holder = threading.Thread(target=lock.acquire)
holder.start()
holder.join()
lock.acquire(timeout=0.02)  # the wait
