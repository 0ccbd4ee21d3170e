#!/bin/sh
# neighbours.sh COUNT COMMAND...: runs a command beside that many busy processes.
set -eu
neighbours=
trap 'kill $neighbours' EXIT
for _ in $(seq "$1"); do
    timeout 120 sh -c 'while :; do :; done' >/dev/null 2>&1 &
    neighbours="$neighbours $!"
done
shift
"$@"
