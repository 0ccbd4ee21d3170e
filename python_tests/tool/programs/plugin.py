"""Takes a lock of hangs.py while it is being imported."""

import __main__

__main__.meet.wait()
__main__.take(__main__.lock)
