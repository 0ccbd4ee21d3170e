"""install(), and the standard library on top of it."""

import _thread
import logging
import pickle
import queue
import threading
from concurrent import futures

import pythread
from support import Case

NAMES = ("Lock", "RLock", "Condition", "Semaphore", "BoundedSemaphore", "Event", "Barrier")
ORIGINAL = dict(vars(threading))


class Install(Case):
    def assert_installed(self, expected):
        self.assertEqual(pythread.is_installed(), expected)
        for name in NAMES:
            self.assertIs(
                getattr(threading, name), (vars(pythread) if expected else ORIGINAL)[name]
            )

    def test_install_and_uninstall_may_each_be_repeated(self):
        self.assert_installed(False)
        for change, expected in 2 * [(pythread.install, True)] + 2 * [(pythread.uninstall, False)]:
            change()
            self.assert_installed(expected)

    def test_a_with_block_undoes_only_its_own_change(self):
        with self.assertRaises(KeyError), pythread.install():
            with pythread.install():
                self.assert_installed(True)
            self.assert_installed(True)
            raise KeyError
        self.assert_installed(False)

    def test_queue_logging_and_futures_use_the_package(self):
        self.preempt_often()
        with pythread.install(), futures.ThreadPoolExecutor(4) as pool:
            pipe, handler = queue.Queue(2), logging.Handler()
            handler.emit = lambda record: pipe.put(record.msg)
            logged = [
                pool.submit(handler.handle, logging.makeLogRecord({"msg": n})) for n in range(200)
            ]
            self.assertEqual(sorted(pipe.get() for _ in logged), list(range(200)))
            self.assertFalse(futures.wait(logged).not_done)
        self.assertIs(type(pipe.not_empty), pythread.Condition)
        self.assertIs(type(handler.lock), pythread.RLock)
        self.assertIs(type(logged[0]._condition), pythread.Condition)

    def test_classes_that_were_imported_before_still_work(self):
        with pythread.install():
            with ORIGINAL["BoundedSemaphore"](1) as acquired:
                self.assertTrue(acquired)
            self.assertFalse(ORIGINAL["Event"]().wait(0.001))
            self.assertEqual(ORIGINAL["Barrier"](1).wait(), 0)

    def test_both_sets_of_classes_can_be_pickled(self):
        with pythread.install():
            for name in NAMES:
                for cls in ORIGINAL[name], getattr(threading, name):
                    self.assertEqual(pickle.loads(pickle.dumps(cls)), cls)
        self.assertEqual(threading.Event.__module__, "threading")

    def test_the_locks_pass_for_the_standard_ones_only_meanwhile(self):
        for lock, standard in (
            (pythread.Lock(), _thread.LockType),
            (pythread.RLock(), _thread.RLock),
        ):
            with pythread.install():
                self.assertIsInstance(lock, standard)
                self.assertIsInstance(lock, type(lock))
            self.assertNotIsInstance(lock, standard)

    def test_uninstall_leaves_a_later_patch_alone(self):
        self.addCleanup(setattr, threading, "Event", ORIGINAL["Event"])
        with pythread.install():
            threading.Event = dict
        self.assertEqual((threading.Event, threading.Lock), (dict, ORIGINAL["Lock"]))

    def test_threads_and_logging_survive_a_fork(self):
        def child():
            fired = threading.Event()
            threading.Timer(0, fired.set).start()
            self.assertTrue(fired.wait())
            self.assertRaises(RuntimeError, handler.release)  # logging has reset it

        with pythread.install():
            handler, idle = logging.Handler(), threading.Timer(1000, print)
            idle.start()
            with handler.lock:
                self.in_child(child)
            idle.cancel()
            idle.join()
