"""Two transfers that lock their accounts in opposite orders. It hangs, unless it is run with
`pythread run --deadlock`.
"""

import threading

savings = threading.Lock()
checking = threading.Lock()
both_started = threading.Barrier(2)  # makes the unlucky timing certain


def save() -> None:
    with checking:
        both_started.wait()
        with savings:
            print("saved")


def spend() -> None:
    with savings:
        both_started.wait()
        with checking:
            print("spent")


if __name__ == "__main__":
    for transfer in save, spend:
        threading.Thread(target=transfer).start()
