//go:build unix

package durable

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// MarkInUse makes InUse true until the file, which must be open for reading too, is
// closed or the process dies. It does nothing where the file system has no locks.
func MarkInUse(file *os.File) { _ = unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB) }

// holdMark is MarkInUse until unmark is called, even if the file is closed before.
func holdMark(file *os.File) (unmark func()) {
	MarkInUse(file)
	duplicate, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	return func() { unix.Close(duplicate) }
}

// InUse reports whether a living process has marked the file.
func InUse(path string) bool {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NONBLOCK, 0) // NFS locks only what is open for writing
	if err != nil {
		file, err = os.OpenFile(path, os.O_RDONLY|unix.O_NONBLOCK, 0)
	}
	if err != nil {
		return false
	}
	defer file.Close()
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// keepOwner does as much as the user may.
func keepOwner(draft *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && draft.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = draft.Chown(-1, int(stat.Gid))
	}
}
