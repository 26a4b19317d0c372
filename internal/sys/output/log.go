package output

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"

	"github.com/psat/psat/internal/sys/naming"
)

// Log is an output that is read while it is written. Unlike a File it takes the place of
// the old content at once, and stays however the run ends. It is for one goroutine, and
// open until the process ends.
type Log struct {
	kind Kind
	// open waits for the reader of a named pipe.
	open func() (*os.File, error)
	// Stdout and Stderr say whether it goes to the same place as these.
	Stdout, Stderr bool
	// emptied says that it is a regular file, which holds only the lines written so far.
	emptied bool
	written int64
}

// CreateLog opens a log. Call it after Create for the other outputs, so that no mistake in their
// names costs the old log. A full disk is no error until the first line.
func (s *Set) CreateLog(kind Kind, path string) (*Log, error) {
	if err := s.Check(kind, path); err != nil {
		return nil, err
	}
	if naming.Uncompressed(path) != path {
		return nil, kind.failure(errors.New("it is written line by line, and cannot be compressed"))
	}
	info, err := os.Stat(path)
	exists := err == nil
	if exists && s.sharesPipe(info) {
		return nil, kind.failure(Refuse(path, "is also another of this run's files"))
	}
	s.Protect(path)
	l := &Log{kind: kind, Stdout: exists && isStream(info, os.Stdout), Stderr: exists && isStream(info, os.Stderr)}
	l.open = sync.OnceValues(func() (*os.File, error) {
		// A standard stream is not opened again, which would give it a second position.
		switch {
		case l.Stdout:
			return os.Stdout, nil
		case l.Stderr:
			return os.Stderr, nil
		}
		return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	})
	if exists && info.Mode()&fs.ModeNamedPipe != 0 {
		return l, nil
	}
	l.emptied = !l.Stdout && !l.Stderr && (!exists || info.Mode().IsRegular())
	if _, err := l.open(); err != nil && !errors.Is(err, syscall.ENOSPC) && !errors.Is(err, syscall.EDQUOT) {
		return nil, kind.failure(err)
	}
	return l, nil
}

// sharesPipe reports whether the file is a pipe that the run already reads or writes.
func (s *Set) sharesPipe(info fs.FileInfo) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return info.Mode()&fs.ModeNamedPipe != 0 && slices.ContainsFunc(s.taken, func(other string) bool { return isSame(info, other) })
}

func isStream(info fs.FileInfo, stream *os.File) bool {
	other, err := stream.Stat()
	return err == nil && os.SameFile(info, other)
}

// WriteLine blocks for as long as the reader does, whatever the stop. A regular file keeps
// no part of a line that fails, after which the log is of no further use.
func (l *Log) WriteLine(line []byte) error {
	file, err := l.open()
	if err != nil {
		return l.kind.failure(err)
	}
	if _, err := file.Write(line); err != nil {
		if l.emptied {
			_ = file.Truncate(l.written) // nothing more can be done
		}
		return l.kind.failure(err)
	}
	l.written += int64(len(line))
	return nil
}
