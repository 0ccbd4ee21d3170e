"""The program of version-1.schedule. Neither file may change."""

import threading

stock = [1]


def sell():
    if len(stock) > 0:
        stock.pop()


sellers = [threading.Thread(target=sell) for _ in range(2)]
for seller in sellers:
    seller.start()
for seller in sellers:
    seller.join()
