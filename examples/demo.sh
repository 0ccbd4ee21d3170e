#!/bin/sh
# demo.sh [PYTHON...]: what `make demo` runs, from the root of the source tree. It uses the first
# of the interpreters that works, and prefers one with a GIL.
set -eu

heading() {
    printf '\n== %s\n' "$*"
}

# show STATUS COMMAND...: runs a command that should exit with that status.
show() {
    expected=$1
    shift
    printf '\n$ %s\n' "$*"
    status=0
    "$@" || status=$?
    if [ "$status" != "$expected" ]; then
        echo "demo: that command exited with $status, and not with $expected" >&2
        exit 1
    fi
}

# holds PYTHON CONDITION
holds() {
    [ "$("$1" -c "import sys; print($2)" 2>/dev/null)" = True ]
}

has_gil() {
    holds "$1" '"t" not in sys.abiflags'
}

# The doctor goes by the waits that it sees arrive in the library.
works() {
    holds "$1" 'sys.version_info >= (3, 9)' && build/pythread doctor "$1" >/dev/null 2>&1
}

python=
for candidate in "$@"; do
    if works "$candidate"; then
        python=$candidate
        if has_gil "$python"; then break; fi
    fi
done

heading "A C program, linked to the library"
show 0 build/examples/first

if [ -z "$python" ]; then
    heading "Left out: every Python program"
    echo "No CPython was found that the library can go beneath."
    echo "That takes a version from 3.9 to 3.15. build/pythread doctor PYTHON says what is lacking."
    exit
fi

if has_gil "$python"; then
    heading "A program made faster: a server beside a thread that computes"
    show 0 "$python" examples/convoy.py
    show 0 build/pythread run -- "$python" examples/convoy.py

    heading "Why it was slow, as a page for your browser"
    show 0 build/pythread run --report build/report.html -- "$python" examples/convoy.py
    echo "Open build/report.html to see it."
else
    heading "Left out: a program made faster, and its report"
    echo "They show waits for the GIL, and $python has no GIL."
fi

heading "A hang explained: two threads take two locks in opposite orders"
show 123 build/pythread run --deadlock -- "$python" examples/transfers.py

if holds "$python" 'sys.version_info >= (3, 12)'; then
    heading "A race found and replayed: an account is checked, and only then charged"
    show 1 build/pythread explore --seed 1 --save build/race.schedule \
        -- "$python" examples/overdraft.py
    show 1 build/pythread replay build/race.schedule
    printf '\nThat failure was the point: the demo is over, and all went as it should.\n'
else
    heading "Left out: a race found and replayed"
    echo "pythread explore needs Python 3.12 or later, and $python is older."
    echo "To name another, run: make demo DEMO_PYTHONS=/path/to/python"
fi
