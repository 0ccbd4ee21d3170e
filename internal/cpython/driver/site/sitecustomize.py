"""Runs first in the Python that `pythread explore` starts, and then makes way for the user's own.

It must run on any Python 3, to say that one is too old. _pythread_explore.py describes its folder.
"""

import os
import sys

FOLDER = os.path.dirname(os.path.abspath(__file__))


def refuse(reason: str) -> None:
    with open(os.path.join(FOLDER, "replies"), "w") as replies:
        replies.write("refused " + reason + "\n")
    os._exit(1)


def hide_from_children() -> None:
    others = [each for each in os.environ["PYTHONPATH"].split(os.pathsep) if each != FOLDER]
    if others:
        os.environ["PYTHONPATH"] = os.pathsep.join(others)
    else:
        del os.environ["PYTHONPATH"]


def make_way() -> None:
    sys.path[:] = [folder for folder in sys.path if folder != FOLDER]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError as error:
        if error.name != __name__:
            raise
        sys.modules[__name__] = this  # the import that is running expects to find one


def main() -> None:
    try:
        os.mkdir(os.path.join(FOLDER, "claimed"))
    except OSError:
        return make_way()
    if sys.implementation.name != "cpython" or not hasattr(sys, "monitoring"):
        refuse("it needs CPython 3.12 or later, and this is " + sys.version.split()[0])
    try:
        hide_from_children()
        import _pythread_explore
    except Exception as error:
        refuse("the driver does not load: " + repr(error))
    try:
        make_way()
    finally:
        if "--pythread-late" not in sys.argv:  # see _pythread_pytest.py
            _pythread_explore.serve()


main()
