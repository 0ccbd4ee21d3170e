"""A price server that also builds a report in the background, and so answers slowly.

Each time the server's thread returns from the network or the database, it waits for the GIL behind
the thread that computes. `pythread run` lets it go first. docs/slow.md has the diagnosis.
"""

import socket
import threading
import time

REQUESTS = 200
PRICES = {b"tea": b"3.20", b"coffee": b"4.10"}


def build_report(closing: threading.Event) -> None:
    while not closing.is_set():
        sorted(str(order * order) for order in range(1000))


def look_up(item: bytes) -> bytes:
    time.sleep(0.0001)  # a quick query to a database
    return PRICES[item]


def serve(connection: socket.socket) -> None:
    while item := connection.recv(64):
        connection.sendall(look_up(item))


def ask_for_prices(connection: socket.socket) -> None:
    for _ in range(REQUESTS):
        connection.sendall(b"tea")
        assert connection.recv(64) == PRICES[b"tea"]


def main() -> None:
    closing = threading.Event()
    server, client = socket.socketpair()
    threading.Thread(target=serve, args=[server], name="server").start()
    threading.Thread(target=build_report, args=[closing], name="report").start()
    started = time.perf_counter()
    try:
        ask_for_prices(client)
    finally:
        closing.set()
        client.close()
    print(f"{REQUESTS} requests answered in {time.perf_counter() - started:.3f} s")


if __name__ == "__main__":
    main()
