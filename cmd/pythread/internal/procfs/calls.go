//go:build linux

package procfs

import (
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Purpose is what a system call sleeps for.
type Purpose int

// The purposes. The arguments that they mention are in [Call.Args].
const (
	// Unreadable is all that the kernel tells a process that may not attach a debugger.
	Unreadable Purpose = iota
	Other
	Futex // the first is the word's address
	Sleep
	Child
	Signal
	FileLock
	// The first argument of these three is a descriptor.
	Read
	Write
	Accept
	Poll   // an array and its length
	Select // a bound, and three sets of bits
	Epoll  // a descriptor that holds the others
)

// Call is the system call that a thread sleeps in.
type Call struct {
	Purpose Purpose
	Timed   bool
	Args    [6]uint64
	// Stack is the thread's stack pointer.
	Stack uint64
}

// signature is a call's purpose, and which of its arguments is a timeout.
type signature struct {
	purpose Purpose
	// A pointer is no timeout if it is null, and milliseconds if they are negative. 0 is neither.
	pointer, milliseconds int
}

var signatures = map[uint64]signature{
	unix.SYS_FUTEX:           {purpose: Futex, pointer: 3},
	unix.SYS_NANOSLEEP:       {purpose: Sleep},
	unix.SYS_CLOCK_NANOSLEEP: {purpose: Sleep},
	unix.SYS_RESTART_SYSCALL: {purpose: Sleep},
	unix.SYS_WAIT4:           {purpose: Child},
	unix.SYS_WAITID:          {purpose: Child},
	unix.SYS_RT_SIGSUSPEND:   {purpose: Signal},
	unix.SYS_RT_SIGTIMEDWAIT: {purpose: Signal, pointer: 2},
	unix.SYS_FLOCK:           {purpose: FileLock},
	unix.SYS_FCNTL:           {purpose: FileLock},
	unix.SYS_READ:            {purpose: Read},
	unix.SYS_READV:           {purpose: Read},
	unix.SYS_RECVFROM:        {purpose: Read},
	unix.SYS_RECVMSG:         {purpose: Read},
	unix.SYS_WRITE:           {purpose: Write},
	unix.SYS_WRITEV:          {purpose: Write},
	unix.SYS_SENDTO:          {purpose: Write},
	unix.SYS_SENDMSG:         {purpose: Write},
	unix.SYS_CONNECT:         {purpose: Write},
	unix.SYS_ACCEPT:          {purpose: Accept},
	unix.SYS_ACCEPT4:         {purpose: Accept},
	unix.SYS_PPOLL:           {purpose: Poll, pointer: 2},
	unix.SYS_PSELECT6:        {purpose: Select, pointer: 4},
	unix.SYS_EPOLL_PWAIT:     {purpose: Epoll, milliseconds: 3},
	unix.SYS_EPOLL_PWAIT2:    {purpose: Epoll, pointer: 3},
}

// parseCall reads a line with the call's number, its six arguments and the stack pointer.
func parseCall(line string) Call {
	columns := strings.Fields(line)
	if len(columns) == 0 {
		return Call{}
	}
	call := Call{Purpose: Other}
	var numbers [8]uint64
	if len(columns) < len(numbers) {
		return call
	}
	for i := range numbers {
		numbers[i], _ = strconv.ParseUint(columns[i], 0, 64)
	}
	call.Args, call.Stack = [6]uint64(numbers[1:7]), numbers[7]
	if known, found := signatures[numbers[0]]; found {
		call.Purpose = known.purpose
		call.Timed = known.purpose == Sleep || known.pointer != 0 && call.Args[known.pointer] != 0 ||
			known.milliseconds != 0 && int32(call.Args[known.milliseconds]) >= 0
	}
	return call
}
