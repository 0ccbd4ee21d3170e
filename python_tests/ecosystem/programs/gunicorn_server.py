"""gunicorn_server.py WORKER: gunicorn forks a worker of that class, serves, and shuts down."""

import os
import socket
import subprocess
import sys

import shop

with socket.create_server(("127.0.0.1", 0)) as listener:
    options = ["--worker-class", sys.argv[1], "--threads", "4", "--log-level", "error"]
    place = ["--bind", f"fd://{listener.fileno()}", "--pythonpath", os.path.dirname(__file__)]
    server = subprocess.Popen(
        [sys.executable, "-m", "gunicorn", *options, *place, "shop:app"],
        pass_fds=[listener.fileno()],
    )
    try:
        assert shop.receipts_are_numbered_in_turn(listener.getsockname()[1])
    finally:
        server.terminate()
assert server.wait() == 0
print("served")
