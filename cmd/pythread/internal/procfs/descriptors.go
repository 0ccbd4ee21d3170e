//go:build linux

package procfs

import (
	"encoding/binary"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Descriptor is what a process has open.
type Descriptor struct {
	// Target is a path, or the kernel's name for what has none, such as "pipe:[123]".
	Target   string
	Writable bool
}

// IsPipe is false for a FIFO, which anyone may open.
func (d Descriptor) IsPipe() bool { return strings.HasPrefix(d.Target, "pipe:") }

// IsSocket reports whether it is a socket of any family.
func (d Descriptor) IsSocket() bool { return strings.HasPrefix(d.Target, "socket:") }

// ReadDescriptor takes any thread of a process.
func ReadDescriptor(tid, number int) Descriptor {
	path := fmt.Sprintf("/proc/%d/fd/%d", tid, number)
	target, _ := os.Readlink(path)
	link, err := os.Lstat(path)
	return Descriptor{target, err == nil && link.Mode()&0o200 != 0}
}

// Descriptors returns all that a process has open.
func Descriptors(tid int) (all []Descriptor) {
	for _, number := range numbersIn("/proc/%d/fd", tid) {
		all = append(all, ReadDescriptor(tid, number))
	}
	return all
}

// OtherEnd returns the other end of a pipe or of a local socket, and else the zero Descriptor.
func (d Descriptor) OtherEnd() Descriptor {
	if d.IsPipe() {
		return Descriptor{d.Target, !d.Writable}
	}
	var inode uint32
	if _, err := fmt.Sscanf(d.Target, "socket:[%d]", &inode); err == nil {
		if peer := peerOf(inode); peer != 0 {
			return Descriptor{fmt.Sprintf("socket:[%d]", peer), true}
		}
	}
	return Descriptor{}
}

// peerOf asks the kernel, as sock_diag(7) describes. It returns 0 if there is no answer.
func peerOf(inode uint32) uint32 {
	const showPeer, peerAttribute, anyCookie = 4, 2, ^uint64(0)
	var request struct {
		unix.NlMsghdr
		Family, Protocol    uint8
		_                   uint16
		States, Inode, Show uint32
		Cookie              uint64
	}
	request.NlMsghdr = unix.NlMsghdr{Len: uint32(binary.Size(request)), Type: unix.SOCK_DIAG_BY_FAMILY, Flags: unix.NLM_F_REQUEST}
	request.Family, request.States, request.Inode, request.Show, request.Cookie = unix.AF_UNIX, ^uint32(0), inode, showPeer, anyCookie
	var reply struct {
		unix.NlMsghdr
		_     [16]byte // the socket's own description
		First unix.NlAttr
		Peer  uint32
	}

	kernel, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.NETLINK_SOCK_DIAG)
	if err != nil {
		return 0
	}
	defer func() { _ = unix.Close(kernel) }()
	message, _ := binary.Append(nil, binary.NativeEndian, request)
	if _, err := unix.Write(kernel, message); err != nil {
		return 0
	}
	message = make([]byte, 256)
	count, _ := unix.Read(kernel, message)
	_, err = binary.Decode(message[:max(count, 0)], binary.NativeEndian, &reply)
	if err != nil || reply.Type != unix.SOCK_DIAG_BY_FAMILY || reply.First.Type != peerAttribute {
		return 0
	}
	return reply.Peer
}

// maxWatched bounds the descriptors of one call.
const maxWatched = 1 << 16

// Watched returns the descriptors that a thread's call waits on. number reads its memory.
func (t *Task) Watched(number func(address, size uintptr) uintptr) (watched []int) {
	args := t.Call.Args
	switch t.Call.Purpose {
	case Read, Write, Accept:
		return []int{int(int32(args[0]))}
	case Poll:
		for i := range uintptr(min(args[1], maxWatched)) {
			if descriptor := int32(number(uintptr(args[0])+8*i, 4)); descriptor >= 0 {
				watched = append(watched, int(descriptor))
			}
		}
	case Select:
		for descriptor := range uintptr(min(uint32(args[0]), maxWatched)) {
			for _, set := range args[1:4] {
				if set != 0 && number(uintptr(set)+descriptor/8, 1)>>(descriptor%8)&1 != 0 {
					watched = append(watched, int(descriptor))
				}
			}
		}
	case Epoll:
		for line := range strings.Lines(read("/proc/%d/fdinfo/%d", t.TID, int32(args[0]))) {
			if columns := strings.Fields(line); len(columns) > 1 && columns[0] == "tfd:" {
				descriptor, _ := strconv.Atoi(columns[1])
				watched = append(watched, descriptor)
			}
		}
	}
	return watched
}
