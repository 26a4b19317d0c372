// Package naming deals with the names that users give, of files and other things.
package naming

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Printable keeps a user's text from breaking a line or steering a terminal.
func Printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

func endsIn(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// Uncompressed returns a path without the extension of a compression.
func Uncompressed(path string) string {
	if endsIn(path, ".xz", ".lzma", ".gz", ".bz2", ".zst") {
		return strings.TrimSuffix(path, filepath.Ext(path))
	}
	return path
}

// IsFormula reports whether a file is named like DIMACS, compressed or not.
func IsFormula(path string) bool { return endsIn(Uncompressed(path), ".cnf", ".dimacs") }

// IsProblem reports whether a file is named like any solver's input, be it one that psat does not read.
func IsProblem(path string) bool {
	return IsFormula(path) || endsIn(Uncompressed(path), ".icnf", ".xcnf", ".wcnf", ".knf", ".gcnf", ".opb", ".qdimacs", ".aig", ".aag", ".smt2")
}

// IsProof reports whether a file is named like a proof in any format, compressed or not.
func IsProof(path string) bool {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.EqualFold(stem, "proof") || endsIn(Uncompressed(path),
		".proof", ".prf", ".drat", ".bdrat", ".drup", ".rup", ".rat", ".lrat", ".blrat", ".clrat", ".lrup", ".frat", ".pr", ".dpr", ".lpr", ".sr", ".dsr", ".lsr")
}

// HasExtension reports whether a file's name ends so, compressed or not.
func HasExtension(path, extension string) bool { return endsIn(Uncompressed(path), extension) }

// Message returns an error's text for a terminal. The paths that the system has put
// into it are made printable.
func Message(err error) string {
	text := err.Error()
	for _, path := range pathsIn(err) {
		text = strings.ReplaceAll(text, path, Printable(path))
	}
	return Harmless(text)
}

func pathsIn(err error) (paths []string) {
	switch e := err.(type) { //nolint:errorlint // this is the walk down the chain
	case *fs.PathError:
		return []string{e.Path}
	case *os.LinkError:
		return []string{e.Old, e.New}
	case interface{ Unwrap() error }:
		return pathsIn(e.Unwrap())
	case interface{ Unwrap() []error }:
		for _, part := range e.Unwrap() {
			paths = append(paths, pathsIn(part)...)
		}
	}
	return paths
}

// Harmless spells out the control characters of a text, but for its line feeds.
func Harmless(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r == '\n' || !unicode.IsControl(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
