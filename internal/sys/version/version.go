// Package version tells which psat this is.
package version

import "runtime/debug"

// release is set by the linker for a packaged binary.
var release string

// String returns that, or else the module's version if the Go tool recorded one.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
