"""Several threads of correct.py import this at once."""

import time

READY = False
time.sleep(1)
READY = True
