"""Trio's worker threads call back into the loop, and anyio's portal reaches it from outside."""

import anyio.from_thread
import trio


async def main():
    send, receive = trio.open_memory_channel(0)

    def produce(first):
        for number in range(first, first + 40):
            trio.from_thread.run(send.send, number)

    async with trio.open_nursery() as nursery:
        for first in range(0, 320, 40):
            nursery.start_soon(trio.to_thread.run_sync, produce, first)
        return sorted([await receive.receive() for _ in range(320)]) == list(range(320))


print(trio.run(main))
with anyio.from_thread.start_blocking_portal("trio") as portal:
    print(sum(portal.call(abs, -number) for number in range(100)))
