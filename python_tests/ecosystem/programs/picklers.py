"""dill and cloudpickle, which know _thread's types by name."""

import queue
import threading

import cloudpickle
import dill

for thing in threading.Lock(), threading.RLock(), threading.Event(), queue.Queue():
    print(type(dill.copy(thing)))
held = threading.Lock()
with held:
    print(dill.copy(held).locked())
print(cloudpickle.dumps([threading.Event, threading.Semaphore, queue.Queue]))
