//go:build !unix

package durable

import (
	"io/fs"
	"os"
)

// MarkInUse does nothing on this system, where an open file cannot be removed.
func MarkInUse(*os.File) {}

func holdMark(*os.File) (unmark func()) { return func() {} }

// InUse cannot tell on this system.
func InUse(string) bool { return false }

func keepOwner(*os.File, fs.FileInfo) {}
