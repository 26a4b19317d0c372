//go:build linux || darwin || freebsd

package machine

import "golang.org/x/sys/unix"

// FreeSpace returns the bytes that the process may still write to a folder's file system.
func FreeSpace(dir string) (bytes int64, known bool) {
	var stat unix.Statfs_t
	if unix.Statfs(dir, &stat) != nil || stat.Blocks == 0 {
		return 0, false
	}
	blocks := int64(stat.Bavail)
	if unix.Geteuid() == 0 {
		blocks = int64(stat.Bfree)
	}
	return blocks * int64(stat.Bsize), true //nolint:unconvert // its type differs between systems
}
