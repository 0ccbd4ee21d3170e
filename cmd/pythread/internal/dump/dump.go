//go:build linux

// Package dump lets one pythread ask another for the state of the command that it runs.
//
// The running tool is the one to read the program: it has the record, and where Yama restricts
// debuggers to a process's ancestors, only it may. It listens on a socket in Linux's abstract
// namespace, which leaves no file behind, and answers only its own user and root.
package dump

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"libpythread/cmd/pythread/internal/hang"
)

// patience bounds every step of either side.
const patience = 30 * time.Second

// ErrNoTool is from [Ask], for a process that is not a running pythread.
var ErrNoTool = errors.New("no pythread listens there")

func addressOf(tool int) *unix.SockaddrUnix {
	return &unix.SockaddrUnix{Name: fmt.Sprintf("@pythread-dump-%d", tool)}
}

func newSocket() (int, error) {
	return unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
}

func peerOf(connection int) unix.Ucred {
	peer, err := unix.GetsockoptUcred(connection, unix.SOL_SOCKET, unix.SO_PEERCRED)
	if err != nil {
		return unix.Ucred{Uid: ^uint32(0)}
	}
	return *peer
}

// open takes a connected socket over. Package net would make the tool depend on libc's resolver.
func open(connection int) *os.File {
	_ = unix.SetNonblock(connection, true)
	file := os.NewFile(uintptr(connection), "the socket of pythread dump")
	_ = file.SetDeadline(time.Now().Add(patience))
	return file
}

// Serve answers for as long as the tool runs. If it cannot listen, a dump does without it.
func Serve(explain func(pid int) *hang.Report) {
	listener, err := newSocket()
	if err != nil {
		return
	}
	defer func() { _ = unix.Close(listener) }()
	if unix.Bind(listener, addressOf(os.Getpid())) != nil || unix.Listen(listener, unix.SOMAXCONN) != nil {
		return
	}
	for {
		connection, _, err := unix.Accept4(listener, unix.SOCK_CLOEXEC)
		if err == nil {
			go answer(connection, explain)
		} else if !errors.Is(err, unix.EINTR) && !errors.Is(err, unix.ECONNABORTED) {
			return
		}
	}
}

func answer(connection int, explain func(pid int) *hang.Report) {
	asker, file := peerOf(connection), open(connection)
	defer func() { _ = file.Close() }()
	if asker.Uid != 0 && int(asker.Uid) != os.Geteuid() {
		return
	}
	var pid int
	if _, err := fmt.Fscanln(file, &pid); err == nil {
		_ = json.NewEncoder(file).Encode(explain(pid))
	}
}

// Ask returns a running tool's report, which starts from what holds up one of its processes.
func Ask(tool, pid int) (*hang.Report, error) {
	connection, err := newSocket()
	if err != nil {
		return nil, err
	}
	// Anyone may take a name in that namespace.
	if unix.Connect(connection, addressOf(tool)) != nil || int(peerOf(connection).Pid) != tool {
		_ = unix.Close(connection)
		return nil, ErrNoTool
	}
	file := open(connection)
	defer func() { _ = file.Close() }()
	var report *hang.Report
	if _, err = fmt.Fprintln(file, pid); err == nil {
		err = json.NewDecoder(file).Decode(&report)
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, fmt.Errorf("the pythread of process %d does not answer; is it stopped?", tool)
	case err != nil:
		return nil, fmt.Errorf("the pythread of process %d answers only its own user and root", tool)
	case report == nil || len(report.Findings) == 0:
		return nil, errors.New("the program has ended")
	default:
		return report, nil
	}
}
