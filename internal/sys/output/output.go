// Package output is the one way in which a command writes the files that its user names.
// Such a file appears whole or not at all, is compressed as its name says, and takes the
// place of nothing that is worth more.
package output

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/psat/psat/internal/sys/durable"
	"github.com/psat/psat/internal/sys/stop"
)

// Kind says what a file is for.
type Kind struct {
	// Role is its name in messages.
	Role string
	// Formula lets it replace a formula.
	Formula bool
	// Clauses says that it may hold nothing but clauses, as the start of a DRAT proof in text does.
	Clauses bool
	// Streamed lets it grow under its name, if that replaces nothing.
	Streamed bool
}

// Set is the files of one run.
type Set struct {
	Watch *stop.Watch
	// Force lets any output replace a formula that is not one of the run's own files.
	Force bool
	// Reserved, if set, names the kind of stored file that an absolute path is for, whatever it holds, or returns "".
	Reserved func(path string, exists bool) string

	mu     sync.Mutex
	taken  []string // the paths that the run reads or writes; "" is standard input
	opened []*File
	ended  bool
}

// Protect names files that the run reads, or writes in another way. "" is standard input.
func (s *Set) Protect(paths ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taken = append(s.taken, paths...)
}

// Check returns the reason why Create would refuse the path, if there is one.
func (s *Set) Check(kind Kind, path string) error { return kind.failure(s.refusal(kind, path)) }

// Refusal is Check for a file of no special kind, which the caller writes itself.
func (s *Set) Refusal(path string) error { return s.refusal(Kind{}, path) }

// CheckReserved is Check for a stored file, such as a checkpoint, whose own reader judges its content.
func (s *Set) CheckReserved(kind Kind, path string) error {
	info, err := os.Stat(path)
	if what := s.reservedFor(durable.Resolve(path), err == nil && info.Mode().IsRegular()); what != "" {
		return kind.failure(Refuse(path, "is "+what))
	}
	return nil
}

// Create opens an output, or for no path returns nil. Call it once the inputs are open, and
// before the work, so that a bad path does not cost an answer.
func (s *Set) Create(kind Kind, path string) (*File, error) {
	if path == "" {
		return nil, nil
	}
	if err := s.Check(kind, path); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ended {
		return nil, kind.failure(os.ErrClosed)
	}
	file, err := durable.Create(path, kind.Streamed)
	if err != nil {
		return nil, kind.failure(err)
	}
	f := &File{kind: kind, watch: s.Watch, file: file, sink: s.Watch.Writer(file, file.IsRegular())}
	s.taken, s.opened = append(s.taken, path), append(s.opened, f)
	f.buffer = bufio.NewWriterSize(f.sink, 1<<16)
	f.encoder, err = newEncoder(path, f.buffer)
	return f, kind.failure(err)
}

// Close discards the files that have not been finished, even if work on them goes on.
func (s *Set) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ended = true
	for _, f := range s.opened {
		f.Discard()
	}
}

func (k Kind) failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the %s: %w", k.Role, err)
}

// File is an open output. Fill, Finish and Discard do nothing on nil.
type File struct {
	kind  Kind
	watch *stop.Watch
	file  *durable.File
	ended atomic.Bool

	mu      sync.Mutex // guards the rest
	sink    io.Writer
	buffer  *bufio.Writer
	encoder io.WriteCloser
}

// Write may be called from any goroutine. No call is cut in two by Finish.
func (f *File) Write(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended.Load() {
		return 0, os.ErrClosed
	}
	return f.encoder.Write(p)
}

// Fill writes the whole file and finishes it. A regular file is finished even after a stop.
func (f *File) Fill(write func(io.Writer) error) error {
	if f == nil {
		return nil
	}
	defer f.watch.Hold()()
	if err := write(f); err != nil {
		f.Discard()
		return f.kind.failure(err)
	}
	return f.Finish()
}

// Finish gives what has been written its name.
func (f *File) Finish() error {
	if f == nil {
		return nil
	}
	defer f.watch.Hold()()
	f.mu.Lock()
	defer f.mu.Unlock()
	err := cmp.Or(f.encoder.Close(), f.buffer.Flush())
	if err == nil {
		_, err = f.sink.Write(nil) // a named pipe must have met its reader
	}
	if err != nil {
		f.Discard()
		return f.kind.failure(err)
	}
	if f.ended.Swap(true) {
		return f.kind.failure(os.ErrClosed)
	}
	return f.kind.failure(f.file.Commit())
}

// Replaces reports whether Finish would take the place of a file that has content.
func (f *File) Replaces() bool { return f != nil && f.file.Replaces() }

// Discard leaves the name as it was, unless the file has been finished.
func (f *File) Discard() {
	if f != nil && !f.ended.Swap(true) {
		f.file.Discard()
	}
}
