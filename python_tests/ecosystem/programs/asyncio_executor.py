"""An event loop hands work to threads that use SQLite, zlib and hashlib, and they call back."""

import asyncio
import hashlib
import sqlite3
import zlib
from contextlib import closing


def digest(number):
    packed = zlib.compress(bytes([number]) * 100_000)
    with closing(sqlite3.connect(":memory:")) as database:
        (stored,) = database.execute("select ?", (packed,)).fetchone()
    return hashlib.sha256(zlib.decompress(stored)).hexdigest()[:4]


async def main():
    loop = asyncio.get_running_loop()

    def through_the_loop(number):
        return asyncio.run_coroutine_threadsafe(asyncio.sleep(0, digest(number)), loop).result()

    print(await asyncio.gather(*(asyncio.to_thread(through_the_loop, n) for n in range(60))))


asyncio.run(main())
