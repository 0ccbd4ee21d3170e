#!/bin/sh
# demo.sh [PYTHON...]: what `make demo` runs, from the root of the source tree.
set -eu

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

echo "== A C program, linked to the library"
show build/examples/first

printf '\n== A threaded Python program\n'
chosen=
fallback=
for python in "$@"; do
    # The doctor goes by the calls that it sees arrive.
    case $(build/pythread doctor "$python" || true) in
    *"mode: preload") chosen=$python && break ;;
    *"mode: install") fallback=${fallback:-$python} ;;
    esac
done

if [ -z "$chosen" ]; then
    printf '\nNo Python was found whose thread backend can be replaced by preloading.\n'
    echo "That takes a CPython from 3.8 to 3.13.0 built with --enable-shared, as pyenv's are."
    echo "docs/preloading.md explains why."
    chosen=$fallback
fi
if [ -z "$chosen" ]; then
    echo "The Python program was not run."
    exit
fi
show build/pythread doctor "$chosen"
show build/pythread run -- "$chosen" examples/primes.py
