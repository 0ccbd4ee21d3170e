"""A pool whose tasks wait for further tasks on the same pool. It hangs, though no lock is at fault.

pythread run --deadlock --timeout 3 -- python examples/thumbnails.py
"""

import time
from concurrent.futures import ThreadPoolExecutor

pool = ThreadPoolExecutor(max_workers=2)


def scale(photo: str, width: int) -> str:
    return f"{photo} at {width} pixels"


def thumbnails(photo: str) -> list[str]:
    time.sleep(0.1)  # load the photo
    scaled = [pool.submit(scale, photo, width) for width in (64, 256)]
    return [future.result() for future in scaled]


for done in pool.map(thumbnails, ["cat.jpg", "dog.jpg", "owl.jpg"]):
    print(done)
