"""Prints how threading is served here, and under which policy."""

import ctypes
import threading

policy = ctypes.CDLL(None).pythread_policy
policy.restype = ctypes.c_char_p
print(type(threading.Lock()).__module__, policy().decode())
