package durable

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"
)

// maxLinks is Linux's limit on the symbolic links in one path.
const maxLinks = 40

// Resolve returns the absolute path of the file that a write to this path reaches,
// whether or not that exists. It stops at the name of an open descriptor.
func Resolve(path string) string {
	for range maxLinks {
		folder, name := filepath.Split(path)
		if plain, err := filepath.EvalSymlinks(folder + "."); err == nil && name != "" {
			path = absolute(plain, name)
		}
		target, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	return path
}

// absolute is given a folder without links. The working folder's own name may have some.
func absolute(folder, name string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(folder) {
		if here, err = filepath.EvalSymlinks(here); err == nil {
			folder = filepath.Join(here, folder)
		}
	}
	return filepath.Join(folder, name)
}

// isDescriptor tells where /dev/stdout and /dev/fd/3 lead.
func isDescriptor(resolved string) bool {
	return strings.Contains(resolved, "/fd/") && regexp.MustCompile(`^/(dev|proc/\d+(/task/\d+)?)/fd/\d+$`).MatchString(resolved)
}

func draftPrefix(path string) string {
	const longest = 200 // of the 255 bytes that a name may have
	name := filepath.Base(path)
	return "." + strings.ToValidUTF8(name[:min(len(name), longest)], "") + ".draft-"
}

var errIrregular = errors.New("not a regular file")

// A draft is swept once it is neither marked as in use nor has been touched for staleAfter.
// The mark alone would not do: it comes a moment after the file, and other nodes may not see it.
const (
	staleAfter = time.Hour
	touchEvery = staleAfter / 12
)

// draft is a file on its way to its name.
type draft struct {
	*os.File
	// release gives it up to the sweep, which closing does not.
	release func()
}

// protect keeps a file from the sweep.
func protect(file *os.File) draft {
	unmark, released := holdMark(file), make(chan struct{})
	go func() {
		for {
			select {
			case <-released:
				return
			case now := <-time.After(touchEvery):
				_ = os.Chtimes(file.Name(), now, now) // the mark is left to protect it
			}
		}
	}()
	return draft{file, sync.OnceFunc(func() {
		close(released)
		unmark()
	})}
}

// remove does no harm once the draft has its name.
func (d draft) remove() {
	d.Close()
	d.release()
	os.Remove(d.Name())
}

// newDraft gives the draft the mode and the owner of the file that it is to replace.
func newDraft(path string) (draft, error) {
	old, err := os.Lstat(path)
	if err == nil && !old.Mode().IsRegular() {
		return draft{}, &fs.PathError{Op: "write", Path: path, Err: errIrregular}
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return draft{}, err
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(path)
	file, err := os.OpenFile(folder+draftPrefix(path)+rand.Text()[:10], os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return draft{}, err
	}
	d := protect(file)
	if old != nil {
		keepOwner(file, old)
		_ = file.Chmod(mode) // past the umask; not every file system has modes
	}
	return d, nil
}

// sweep removes the drafts of a file that no living process is writing.
func sweep(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder may be for writing only
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), draftPrefix(path)) || !entry.Type().IsRegular() {
			continue
		}
		name := filepath.Join(filepath.Dir(path), entry.Name())
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > staleAfter && !InUse(name) {
			os.Remove(name)
		}
	}
}

func syncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can
		folder.Close()
	}
}
