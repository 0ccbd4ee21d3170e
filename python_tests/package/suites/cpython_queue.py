"""The interpreter's own test_queue, under install()."""

import importlib
import unittest

import pythread
from test import support

support.set_memlimit("6G")  # else the tests with many threads are skipped, for their stacks
pythread.install()
test_queue = importlib.import_module("test.test_queue")


class Installed(unittest.TestCase):
    def test_the_queues_under_test_use_the_package(self):
        for module in test_queue.py_queue, test_queue.c_queue:
            self.assertIs(type(module.Queue().not_empty), pythread.Condition)
            self.assertIs(type(module.Queue().mutex), pythread.Lock)


def load_tests(loader, tests, _pattern):
    tests.addTests(loader.loadTestsFromModule(test_queue))
    return tests
