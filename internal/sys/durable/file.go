package durable

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// File is an output that a user has named, which may also be a pipe or a device.
// Commit or Discard must end it.
type File struct {
	path, target string // as given, and resolved
	way          way
	// opened is closed once the next two are set.
	opened chan struct{}
	file   *os.File
	err    error
	// release ends a draft's protection from the sweep.
	release func()
}

// way is how the bytes reach their name.
type way uint8

const (
	// passed to a pipe, a device or an open descriptor, they cannot be taken back.
	passed way = iota
	// created: they go to a new file under its name.
	created
	// filled: they go to a file that was empty. Callers make such files and hold them
	// open, so a draft must not take the place of one.
	filled
	// drafted: they go to a draft.
	drafted
)

// Create opens an output, and changes no file that has content. It does not wait for the
// reader of a named pipe; the first write does. A new file appears with Commit, or if it
// is to be streamed at once.
func Create(path string, streamed bool) (*File, error) {
	f := &File{path: path, target: Resolve(path), opened: make(chan struct{}), release: func() {}}
	info, err := os.Stat(path)
	if err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		go f.open(os.O_WRONLY) // not for reading too: the pipe would never lose its reader
		return f, nil
	}
	switch {
	case err != nil && streamed:
		f.way = created
		f.open(os.O_WRONLY | os.O_CREATE)
	case err != nil:
		f.openDraft()
	case isStandard(info):
		f.open(os.O_WRONLY | os.O_APPEND)
	case !info.Mode().IsRegular() || isDescriptor(f.target):
		f.open(os.O_WRONLY | os.O_TRUNC)
	case info.Size() == 0:
		f.way = filled
		f.open(os.O_WRONLY)
	default:
		f.openDraftOfOld()
	}
	if f.err != nil {
		return nil, f.err
	}
	return f, nil
}

// isStandard reports whether the file is the one that standard output or error goes to.
func isStandard(info fs.FileInfo) bool {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if other, err := stream.Stat(); err == nil && os.SameFile(info, other) {
			return true
		}
	}
	return false
}

func (f *File) open(flags int) {
	defer close(f.opened)
	f.file, f.err = os.OpenFile(f.path, flags, 0o666)
}

func (f *File) openDraft() {
	defer close(f.opened)
	sweep(f.target)
	draft, err := newDraft(f.target)
	f.way, f.file, f.err = drafted, draft.File, about(f.path, err)
	if err == nil {
		f.release = draft.release
	}
}

// openDraftOfOld respects the old file's permissions, which a rename would not. If its
// folder takes no new file, the draft is a temporary one.
func (f *File) openDraftOfOld() {
	old, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err != nil {
		f.err = err
		return
	}
	old.Close()
	f.openDraft()
	if errors.Is(f.err, fs.ErrPermission) {
		f.file, f.err = os.CreateTemp("", "psat-draft-")
	}
}

// IsRegular reports whether the bytes go to a regular file, which waits for no reader.
func (f *File) IsRegular() bool {
	info, err := os.Stat(f.path)
	return f.way != passed || err == nil && info.Mode().IsRegular()
}

// Replaces reports whether Commit would take the place of a file that has content.
func (f *File) Replaces() bool {
	info, err := os.Stat(f.target)
	return f.way == drafted && err == nil && info.Size() > 0
}

func (f *File) Write(p []byte) (int, error) {
	<-f.opened
	if f.err != nil {
		return 0, f.err
	}
	return named{f.file, f.path}.Write(p)
}

// Commit puts the whole file on the disk under its name. After an error it is discarded.
func (f *File) Commit() error {
	<-f.opened
	defer f.release()
	if f.way == passed {
		return cmp.Or(f.err, f.file.Close())
	}
	if err := cmp.Or(f.file.Sync(), f.file.Close()); err != nil {
		f.Discard()
		return about(f.path, err)
	}
	if f.way == drafted && os.Rename(f.file.Name(), f.target) != nil {
		return f.copyDraft()
	}
	syncFolder(f.target)
	return nil
}

// copyDraft is for a file that can be written but not replaced, such as one that is
// mounted into a container. If that fails too, the draft stays.
func (f *File) copyDraft() error {
	draft, err := os.Open(f.file.Name())
	if err != nil {
		return err
	}
	defer draft.Close()
	file, err := os.OpenFile(f.target, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err == nil {
		_, err = io.Copy(file, draft)
		err = cmp.Or(err, file.Sync(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("%w; the whole file is %q", err, draft.Name())
	}
	os.Remove(draft.Name())
	return nil
}

// Discard takes back what it can. Another goroutine may be in Write.
func (f *File) Discard() {
	select {
	case <-f.opened:
	default:
		return
	}
	f.file.Close()
	f.release()
	switch f.way {
	case created:
		os.Remove(f.target)
	case drafted:
		os.Remove(f.file.Name())
	case filled:
		_ = os.Truncate(f.target, 0) // nothing more can be done
	case passed:
	}
}
