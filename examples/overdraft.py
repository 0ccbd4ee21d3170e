"""A check-then-act bug that ordinary runs hide, and that `pythread explore` finds.

Every access to the balance is under the lock, but the check and the withdrawal are under two
different holds of it. The status is 1 if an account was overdrawn.
"""

from __future__ import annotations

import sys
import threading


class Account:
    def __init__(self, balance: int) -> None:
        self.lock = threading.Lock()
        self.balance = balance

    def covers(self, amount: int) -> bool:
        with self.lock:
            return self.balance >= amount

    def withdraw(self, amount: int) -> None:
        with self.lock:
            self.balance -= amount


def spend(accounts: list[Account]) -> None:
    for account in accounts:
        if account.covers(100):
            account.withdraw(100)  # the bug: another thread may have spent it since the check


def main() -> int:
    accounts = [Account(100) for _ in range(50)]
    spenders = [threading.Thread(target=spend, args=(accounts,)) for _ in range(4)]
    for spender in spenders:
        spender.start()
    for spender in spenders:
        spender.join()
    overdrawn = sum(account.balance < 0 for account in accounts)
    print(f"{overdrawn} of {len(accounts)} accounts overdrawn")
    return 1 if overdrawn else 0


if __name__ == "__main__":
    sys.exit(main())
