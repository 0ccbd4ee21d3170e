package procfs

import "golang.org/x/sys/unix"

// Newer architectures have only the successors of these.
func init() {
	signatures[unix.SYS_PAUSE] = signature{purpose: Signal}
	signatures[unix.SYS_POLL] = signature{purpose: Poll, milliseconds: 2}
	signatures[unix.SYS_SELECT] = signature{purpose: Select, pointer: 4}
	signatures[unix.SYS_EPOLL_WAIT] = signature{purpose: Epoll, milliseconds: 3}
}
