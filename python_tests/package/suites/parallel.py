"""Nothing is lost when threads race, which on a free-threaded Python they really do."""

import gc
import queue
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import pythread
from obstacles import MUTEXES, PLAIN_AND_REENTRANT_LOCKS
from support import EFFORT, PATIENCE, Case, for_each

THREADS = 4
ROUNDS = 1000 * EFFORT


class Race(Case):
    def race(self, function):
        """Run function(number) on each thread, from a common start, and return the results."""
        self.preempt_often()
        start = threading.Barrier(THREADS)
        with ThreadPoolExecutor(THREADS) as pool:
            return list(
                pool.map(lambda number: (start.wait(), function(number))[1], range(THREADS))
            )


@for_each(MUTEXES)
class Mutexes(Race):
    def check_no_update_is_lost(self, mutex):
        counts = [0]

        def add(_):
            for _ in range(ROUNDS):
                with mutex:
                    counts.append(counts.pop() + 1)

        self.race(add)
        self.assertEqual(counts, [THREADS * ROUNDS])


@for_each(PLAIN_AND_REENTRANT_LOCKS)
class Conditions(Race):
    def check_a_notify_goes_to_a_waiter_whose_time_has_not_run_out(self, lock):
        condition, items = pythread.Condition(lock), []

        def take_part(number):
            for turn in range(ROUNDS // 4):
                with condition:
                    if number == 0:
                        self.assertTrue(condition.wait_for(lambda: items, PATIENCE))
                        items.pop()
                    elif number == 1:
                        items.append(turn)
                        condition.notify()
                    elif condition.wait(1e-5):
                        condition.notify()  # it was meant for the first thread

        self.race(take_part)
        self.assertEqual((items, condition._waiting()), ([], 0))


class Others(Race):
    def test_the_import_left_the_gil_as_the_build_has_it(self):
        has_gil = getattr(sys, "_is_gil_enabled", lambda: True)()
        self.assertEqual(has_gil, not sysconfig.get_config_var("Py_GIL_DISABLED"))

    def test_a_barrier_gives_each_index_once_after_the_action(self):
        actions = []
        barrier = pythread.Barrier(THREADS, lambda: actions.append(1), PATIENCE)
        histories = self.race(
            lambda _: [(barrier.wait(), len(actions)) for _ in range(ROUNDS // 4)]
        )
        for turn, group in enumerate(zip(*histories), 1):
            self.assertEqual(sorted(group), [(index, turn) for index in range(THREADS)])

    def test_readers_never_see_half_a_write(self):
        lock, pair = pythread.RWLock(), [0, 0]

        def visit(_):
            for _ in range(ROUNDS):
                with lock.writer:
                    pair[0] += 1
                    pair[1] = abs(pair[0])
                with lock.reader:
                    self.assertEqual(pair[0], pair[1])

        self.race(visit)
        self.assertEqual(pair, [THREADS * ROUNDS] * 2)

    def test_locals_keep_threads_apart_while_they_come_and_go(self):
        shared = [pythread.local()]

        def use(number):
            for turn in range(ROUNDS):
                data = shared[0]
                self.assertEqual(getattr(data, "owner", number), number)
                data.owner, data.cycle = number, data
                if turn % 7 == number:
                    shared[0] = pythread.local()
                if turn % 500 == number:
                    gc.collect()

        self.race(use)

    def test_threads_start_threads(self):
        data, done = pythread.local(), queue.SimpleQueue()

        def visit(value):
            data.value = value
            done.put(data.value)

        count = ROUNDS // 20
        self.race(
            lambda number: [pythread.start_new_thread(visit, (number,)) for _ in range(count)]
        )
        seen = sorted(done.get(timeout=PATIENCE) for _ in range(THREADS * count))
        self.assertEqual(seen, sorted([*range(THREADS)] * count))
