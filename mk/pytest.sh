#!/bin/sh
# pytest.sh VENV ARGUMENT...: runs pytest, or says that it is skipped if venv.mk could not get it.
venv=$1
shift
[ -e "$venv/.ready" ] && exec "$venv/bin/python" -m pytest -p no:cacheprovider "$@"
echo "*** SKIPPED, NOT TESTED: pytest $*. On Debian: apt-get install python3-venv" >&2
[ "${CI:-}" != true ]
