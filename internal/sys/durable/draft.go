package durable

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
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

// newDraft gives the draft the mode and the owner of the file that it is to replace.
func newDraft(path string) (*os.File, error) {
	old, err := os.Lstat(path)
	if err == nil && !old.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "write", Path: path, Err: errIrregular}
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(path)
	draft, err := os.OpenFile(folder+draftPrefix(path)+rand.Text()[:10], os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	MarkInUse(draft)
	if old != nil {
		keepOwner(draft, old)
		_ = draft.Chmod(mode) // past the umask; not every file system has modes
	}
	return draft, nil
}

// sweep removes the drafts of a file that no living process is writing.
func sweep(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder may be for writing only
	for _, entry := range entries {
		draft := filepath.Join(filepath.Dir(path), entry.Name())
		if strings.HasPrefix(entry.Name(), draftPrefix(path)) && entry.Type().IsRegular() && !InUse(draft) {
			os.Remove(draft)
		}
	}
}

func syncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can
		folder.Close()
	}
}
