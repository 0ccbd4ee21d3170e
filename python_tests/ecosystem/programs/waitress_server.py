"""A threaded web server on loopback, with its clients in the same process."""

import logging
import threading

import shop
import waitress

logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it reports each backlog
server = waitress.create_server(shop.app, host="127.0.0.1", port=0, threads=4)
threading.Thread(target=server.run, daemon=True).start()
assert shop.receipts_are_numbered_in_turn(int(server.effective_port))
print("served")
