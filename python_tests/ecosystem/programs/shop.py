"""A Flask application that counts its sales under a lock, and customers for it."""

import http.client
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import flask

app = flask.Flask(__name__)
till = threading.Lock()
sold = 0


@app.post("/buy")
def buy():
    global sold
    with till:
        before = sold
        time.sleep(0)  # invites a switch
        sold = before + 1
        return str(sold)


def receipts_are_numbered_in_turn(port, customers=6, purchases=25):
    def shop(_):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        receipts = []
        for _ in range(purchases):
            connection.request("POST", "/buy")
            receipts.append(int(connection.getresponse().read()))
        connection.close()
        return receipts

    with ThreadPoolExecutor(customers) as pool:
        receipts = sorted(sum(pool.map(shop, range(customers)), []))
    return receipts == list(range(1, customers * purchases + 1))
