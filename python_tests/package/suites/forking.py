"""A child that is forked at any moment can use old objects and new."""

import signal
import time

import pythread
from obstacles import MUTEXES, OBSTACLES, HeldLock, is_free
from support import EFFORT, Case, Worker, for_each, once_main_is_asleep, until


@for_each(OBSTACLES)
class Waiters(Case):
    def check_the_parents_waiters_are_not_in_the_childs_way(self, obstacle):
        def child():
            self.assertEqual(obstacle.waiting(), 0)
            if isinstance(obstacle, HeldLock):  # its holder stayed with the parent
                self.assertFalse(obstacle.wait(0.001))
                obstacle.wanted._at_fork_reinit()
                self.assertTrue(obstacle.wait(0))
                return
            waiter = Worker(obstacle.wait).asleep()
            obstacle.clear()
            self.assertTrue(waiter.result())

        waiter = Worker(obstacle.wait).asleep()
        self.in_child(child)
        obstacle.clear()
        self.assertTrue(waiter.result())


@for_each(MUTEXES)
class Holders(Case):
    def check_the_forking_thread_keeps_what_it_held(self, mutex):
        def child():
            mutex.release()
            self.assertTrue(is_free(mutex))

        with mutex:
            waiter = Worker(lambda: (mutex.acquire(), mutex.release())).asleep()
            self.in_child(child)
        waiter.result()


class AnyMoment(Case):
    def test_forks_under_contention(self):
        self.preempt_often()
        condition, semaphore, data = pythread.Condition(), pythread.Semaphore(0), pythread.local()
        data.owner, stop = "main", []

        def churn():
            while not stop:
                with condition:
                    condition.notify()
                    condition.wait(1e-4)
                semaphore.release()
                semaphore.acquire()
                data.owner = pythread.local()
                pythread.start_new_thread(time.sleep, (0,))

        def child():
            condition._at_fork_reinit()
            self.assertEqual(data.owner, "main")

            def greet():
                with condition:
                    seen.append(vars(data))
                    condition.notify()
                semaphore.release()

            seen = []
            with condition:
                pythread.start_new_thread(greet, ())
                self.assertTrue(condition.wait())
            self.assertTrue(semaphore.acquire())
            self.assertEqual(seen, [{}])

        workers = [Worker(churn) for _ in range(3)]
        try:
            for _ in range(15 * EFFORT):
                self.in_child(child)
        finally:
            stop.append(True)
        for worker in workers:
            worker.result()

    def test_the_forking_thread_becomes_the_one_that_hears_ctrl_c(self):
        def child():
            def interrupt_once(*_):
                signal.signal(signal.SIGINT, lambda *_: None)
                raise KeyboardInterrupt

            def keep_signalling(ident):
                while True:
                    time.sleep(0.01)
                    signal.pthread_kill(ident, signal.SIGINT)

            def wait():
                Worker(keep_signalling, pythread.get_ident())
                pythread.Event().wait()

            signal.signal(signal.SIGINT, interrupt_once)
            self.assertRaises(KeyboardInterrupt, wait)

        def fork_then_wake():
            try:
                self.in_child(child)
            finally:
                forked.set()

        forked = pythread.Event()
        forker = once_main_is_asleep(fork_then_wake)
        forked.wait()
        forker.result()

    def test_an_action_may_fork(self):
        barrier = pythread.Barrier(2, lambda: self.in_child(barrier.reset))
        other = Worker(barrier.wait)
        until(lambda: barrier.n_waiting)
        self.assertEqual((barrier.wait(), other.result()), (1, 0))
