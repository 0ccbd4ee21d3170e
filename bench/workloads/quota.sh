#!/bin/sh
# quota.sh COMMAND...: runs a command with half a core's time, in a control group of its own.
# Without a command, only tells by its status whether that can be done here.
set -eu
if [ -w /sys/fs/cgroup/cpu/cgroup.procs ]; then
    parent=/sys/fs/cgroup/cpu$(sed -n 's/^[0-9]*:cpu\(,cpuacct\)\{0,1\}://p' /proc/self/cgroup)
    group=${parent%/}/pythread-bench-$$
    mkdir "$group"
    trap 'rmdir "$group"' EXIT
    echo 20000 >"$group/cpu.cfs_period_us"
    echo 10000 >"$group/cpu.cfs_quota_us"
    sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$group" "${@:-true}"
else
    [ "$(id -u)" = 0 ] && manager=--system || manager=--user
    exec systemd-run "$manager" --quiet --scope -p CPUQuota=50% -p CPUQuotaPeriodSec=20ms "${@:-true}"
fi
