"""run_suite.py POLICY|stock ARGUMENT...: `python -m test`, on the backend that was asked for."""

import ctypes
import runpy
import sys

process = ctypes.CDLL(None)
if hasattr(process, "pythread_policy"):
    process.pythread_policy.restype = ctypes.c_char_p
    backend = process.pythread_policy().decode()
else:
    backend = "stock"

wanted = sys.argv.pop(1)
if backend != wanted:
    sys.exit(f"the backend is {backend}, not {wanted}")
runpy.run_module("test", run_name="__main__", alter_sys=True)
