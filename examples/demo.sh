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
for python in "$@"; do
    # The doctor goes by the calls that it sees arrive.
    case $(build/pythread doctor "$python" 2>/dev/null || true) in
    *"mode: preload")
        show build/pythread doctor "$python"
        show build/pythread run -- "$python" examples/primes.py
        exit
        ;;
    esac
done
printf '\nNo CPython was found that the library can go beneath, so the program was not run.\n'
echo "That takes a version from 3.9 to 3.15. build/pythread doctor PYTHON says what is lacking."
