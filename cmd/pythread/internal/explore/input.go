//go:build linux

package explore

import (
	"io"
	"os"
	"time"
)

// RepeatableInput returns a file from which every run can read the same standard input. A terminal
// gives none, and a pipe gives what it holds by the time that its writer pauses.
func RepeatableInput() (*os.File, error) {
	info, err := os.Stdin.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice != 0 {
		return os.Open(os.DevNull)
	}
	if info.Mode().IsRegular() {
		return os.Stdin, nil
	}
	copied, err := memoryFile("pythread-input")
	if err != nil {
		return nil, err
	}
	const pause, most = 200 * time.Millisecond, 256 << 20
	chunks := make(chan []byte)
	go readChunks(io.LimitReader(os.Stdin, most), chunks)
	for {
		select {
		case chunk := <-chunks:
			if _, err := copied.Write(chunk); err != nil || chunk == nil {
				return copied, err
			}
		case <-time.After(pause):
			return copied, nil
		}
	}
}

func readChunks(from io.Reader, into chan<- []byte) {
	defer close(into)
	for {
		chunk := make([]byte, 64<<10)
		length, _ := from.Read(chunk)
		if length == 0 {
			return
		}
		into <- chunk[:length]
	}
}
