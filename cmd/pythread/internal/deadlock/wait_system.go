//go:build linux

package deadlock

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/procfs"
	"libpythread/internal/cpython/remote"
)

// systemWait is a thread's wait as the kernel sees it.
func (t *thread) systemWait() wait {
	w := wait{ender: outside}
	switch call := t.Call; {
	case t.State == 'T' || t.State == 't':
		return wait{kind: "stopped", verb: "is stopped"}
	case t.awaitedGIL().Known():
		return t.gilWait(t.awaitedGIL())
	case t.State != 'S':
		return wait{kind: "running", verb: "is running"}
	case call.Purpose == procfs.Futex, call.Purpose == procfs.Unreadable && t.recorded != nil:
		return t.futexWait()
	case call.Purpose == procfs.Sleep:
		w.kind, w.verb = "sleep", "sleeps"
	case call.Purpose == procfs.Child,
		call.Purpose == procfs.Signal && t.process.isShell():
		w.ender = command
		t.childWait(&w, int(int32(call.Args[0])))
	case call.Purpose == procfs.Signal:
		w.is("signal", "for a signal")
	case call.Purpose == procfs.FileLock:
		w.is("file_lock", "for a lock on %s", place.Printable(procfs.ReadDescriptor(t.TID, int(call.Args[0])).Target))
	case call.Purpose >= procfs.Read && t.process.heap != nil:
		t.descriptorWait(&w)
	default:
		w.is("system_call", "in a system call")
	}
	if t.Call.Timed {
		w.ender = clock
	}
	return w
}

// isShell recognises one whose wait command sleeps until a child's end signals it.
func (p *process) isShell() bool {
	return slices.Contains([]string{"sh", "dash", "ash", "zsh"}, p.main().Name) && len(p.children()) > 0
}

// childWait takes the child's number, or anything else for all children.
func (t *thread) childWait(w *wait, pid int) {
	if child := t.process.process(pid); child != nil {
		w.is(kindChild, "for the child process %d to end", pid)
		w.isOn(related, child.main())
		return
	}
	w.is(kindChild, "for a child process to end")
	for _, child := range t.process.children() {
		w.on = append(w.on, child.main())
	}
}

func (t *thread) futexWait() wait {
	w, word := wait{ender: ownProcess}, t.Call.Args[0]
	w.is(kindNative, "in native code")
	// The library may sleep with an alarm within a wait that has no deadline.
	timed := t.Call.Timed && !t.hasEndlessTimeout()
	if t.recorded != nil {
		timed = t.recorded.Timed
	} else if mapping := t.process.sharing(word); mapping != nil {
		w.is(kindSemaphore, "for a lock or a semaphore that processes share")
		if w.ender = command; isPublic(mapping) {
			w.ender = outside
		}
	} else if owner := t.process.mutexOwner(word); owner != nil {
		w.is(kindMutex, "for a native mutex that %s holds", owner)
		if w.isOn(sure, owner); owner == t {
			w.certainty = doubtful
		}
	}
	if timed {
		w.ender = clock
	}
	return w
}

// hasEndlessTimeout knows the deadline, centuries away, with which the library makes a wait hear of signals.
func (t *thread) hasEndlessTimeout() bool {
	const century = 100 * 365 * 24 * 60 * 60
	return t.process.heap != nil && t.process.heap.Number(uintptr(t.Call.Args[3]), 8) > 2*century
}

// awaitedGIL has the record's word for it, or else knows the stock GIL's condition variables. Such a
// thread may be awake, because it asks for the GIL again and again.
func (t *thread) awaitedGIL() remote.GIL {
	var address uintptr
	if t.Call.Purpose == procfs.Futex {
		address = uintptr(t.Call.Args[0])
	}
	if t.entry != nil && t.entry.AwaitedGIL != 0 && t.Call.Purpose != procfs.Signal {
		address = uintptr(t.entry.AwaitedGIL)
	}
	for gil := range t.process.gils {
		if gil.Has(address) {
			return gil
		}
	}
	return remote.GIL{}
}

func (t *thread) gilWait(gil remote.GIL) (w wait) {
	w.is(kindGIL, "for the GIL")
	if holder := t.process.gils[gil]; holder != nil && holder != t {
		w.is(kindGIL, "for the GIL, which %s holds", holder)
		w.isOn(sure, holder)
		w.ender = ownProcess
	}
	return w
}

// sharing goes by where a futex word lies, which holds for any libc. The flag that makes a futex
// private is only a hint, and pthread_join does without it.
func (p *process) sharing(word uint64) *procfs.Mapping {
	for _, mapping := range p.sharedMappings() {
		if mapping.Start <= word && word < mapping.End {
			return &mapping
		}
	}
	return nil
}

// isPublic reports whether a process outside the command could map the same memory by its name.
func isPublic(mapping *procfs.Mapping) bool {
	if !strings.HasPrefix(mapping.Path, "/dev/shm/sem.") {
		return !strings.HasSuffix(mapping.Path, "(deleted)") || strings.HasPrefix(mapping.Path, "/SYSV") || strings.HasPrefix(mapping.Path, "/memfd:")
	}
	// A semaphore's maker has it mapped under a temporary name.
	semaphores, _ := filepath.Glob("/dev/shm/sem.*")
	return slices.ContainsFunc(semaphores, func(path string) bool {
		var file syscall.Stat_t
		ofAPool := strings.HasPrefix(path, "/dev/shm/sem.mp-") || strings.HasPrefix(path, "/dev/shm/sem.loky-")
		return !ofAPool && syscall.Stat(path, &file) == nil && file.Ino == mapping.Inode
	})
}

// mutexOwner reads a futex word as the start of a pthread_mutex_t, whose fields are in glibc's
// public headers and part of its ABI. It returns nil unless every one of them makes sense.
func (p *process) mutexOwner(word uint64) *thread {
	if p.heap == nil || word%8 != 0 {
		return nil
	}
	field := func(index uintptr) int { return int(p.heap.Number(uintptr(word)+4*index, 4)) }
	const small = 1 << 10
	locked, depth, owner, users, kind := field(0), field(1), field(2), field(3), field(4)
	if locked == 0 || depth >= small || users < 1 || users > len(p.threads) || kind >= small {
		return nil
	}
	return p.byTID[owner]
}

// joinedNatively returns the thread in whose descriptor a futex word lies, as pthread_join's does.
func (p *process) joinedNatively(word uint64) *thread {
	const descriptorSize = 2304
	for ident, t := range p.byIdent {
		if word-ident < descriptorSize {
			return t
		}
	}
	return nil
}

func (t *thread) descriptorWait(w *wait) {
	var watched []procfs.Descriptor
	for _, number := range t.Watched(t.process.heap.Number) {
		watched = append(watched, procfs.ReadDescriptor(t.TID, number))
	}
	if len(watched) == 0 {
		if w.kind, w.verb = "sleep", "sleeps"; !t.Call.Timed {
			w.is("signal", "for a signal")
		}
		return
	}
	name := nameOf(watched[0])
	switch purpose := t.Call.Purpose; {
	case purpose == procfs.Write:
		w.is(kindWrite, "to write to %s", name)
	case purpose == procfs.Accept:
		w.is("accept", "for a client to connect")
	case purpose == procfs.Read:
		w.is("read", "to read from %s", name)
	case len(watched) == 1:
		w.is("poll", "for %s to be ready", name)
	default:
		w.is("poll", "for one of %d descriptors to be ready", len(watched))
	}
	if t.Call.Timed || slices.ContainsFunc(watched, t.process.leadsOutside) {
		return
	}
	w.ender = command
	for _, descriptor := range watched {
		for _, peer := range t.process.openers()[descriptor.OtherEnd()] {
			if peer != t.process && !slices.Contains(w.on, peer.main()) {
				w.on = append(w.on, peer.main())
			}
		}
	}
}

func nameOf(descriptor procfs.Descriptor) string {
	switch {
	case descriptor.IsPipe():
		return "a pipe"
	case descriptor.IsSocket():
		return "a socket"
	case strings.HasPrefix(descriptor.Target, "/dev/pts/"), strings.HasPrefix(descriptor.Target, "/dev/tty"):
		return "the terminal"
	default:
		return place.Printable(descriptor.Target)
	}
}

// inherited is what the tool has open itself, and so what came to the command from outside.
var inherited = sync.OnceValue(func() []procfs.Descriptor { return procfs.Descriptors(os.Getpid()) })

// leadsOutside reports whether anything but the command's own threads could make a descriptor ready.
func (s *scene) leadsOutside(descriptor procfs.Descriptor) bool {
	switch {
	case slices.ContainsFunc(inherited(), func(own procfs.Descriptor) bool { return own.Target == descriptor.Target }) &&
		(descriptor.IsPipe() || descriptor.IsSocket()):
		return true
	case descriptor.Target == "anon_inode:[eventfd]":
		return false
	default:
		other := descriptor.OtherEnd()
		return other.Target == "" || len(s.openers()[other]) == 0
	}
}
