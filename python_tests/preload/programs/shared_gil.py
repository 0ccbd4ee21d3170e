"""Up to 3.12, a request for the GIL reaches only a holder in the waiter's own interpreter.

The first in line is here of another interpreter, so the second's request must be made too.
"""

import _xxsubinterpreters as interpreters
import threading
import time

other = interpreters.create(isolated=False)
done = []
foreign = threading.Thread(
    target=interpreters.run_string, args=[other, "import time; time.sleep(0.2)"]
)
foreign.start()
time.sleep(0.1)
threading.Timer(0.2, done.append, [True]).start()
while not done:
    pass
foreign.join()
