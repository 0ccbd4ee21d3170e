"""A shop whose two routines take the same two locks in opposite orders, and nearly always get by.

docs/lock-order.md finds the fault in a run that does not hang.
"""

import threading

stock_lock = threading.Lock()
ledger_lock = threading.Lock()
stock = {"tea": 10}
ledger: list[str] = []


def record(entry: str) -> None:
    with ledger_lock:
        ledger.append(entry)


def sell() -> None:
    with stock_lock:
        stock["tea"] -= 1
        record("sold tea")


def audit() -> None:
    with ledger_lock, stock_lock:
        print(f"{len(ledger)} sold, {stock['tea']} in stock")


def main() -> None:
    selling = threading.Thread(target=sell, name="till")
    auditing = threading.Timer(0.1, audit)
    auditing.name = "auditor"
    selling.start()
    auditing.start()


if __name__ == "__main__":
    main()
