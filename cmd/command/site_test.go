//go:build unix

package command

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/psat/psat/internal/satest/formulas"
)

// awkward is the name of a folder that a shell or sbatch would take apart.
const awkward = "it's \"a\" $(touch owned) `touch owned` %j \\ ;\n#SBATCH --hold"

// site is a folder in which a test runs commands.
type site struct {
	*testing.T
	dir string
}

func newSite(t *testing.T) site {
	s := site{t, t.TempDir()}
	if err := os.Mkdir(s.path(awkward), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _, err := os.Stat(s.path("owned")); err == nil {
			t.Error("a path was run as a command")
		}
	})
	return s
}

func (s site) path(names ...string) string { return filepath.Join(s.dir, filepath.Join(names...)) }

func (s site) formula(name string, clauses formulas.Clauses) string {
	if err := writeFormula(s.path(awkward, name), clauses); err != nil {
		s.Fatal(err)
	}
	return s.path(awkward, name)
}

func (s site) try(args ...string) (output string, code int) {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), args[0], args[1:]...)
	cmd.Dir = s.dir
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		s.Fatal(err)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

// run returns the output of a command that must give the exit code and match the pattern.
func (s site) run(code int, pattern string, args ...string) string {
	s.Helper()
	output, got := s.try(args...)
	if got != code || !regexp.MustCompile(pattern).MatchString(output) {
		s.Fatalf("%q: exit code %d, want %d and %q:\n%s", args, got, code, pattern, output)
	}
	return output
}

// await repeats a command until its output matches. Only a hang meets its deadline.
func (s site) await(pattern string, args ...string) {
	s.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(100 * time.Millisecond) {
		if output, _ := s.try(args...); regexp.MustCompile(pattern).MatchString(output) {
			return
		} else if time.Now().After(deadline) {
			s.Fatalf("%q never printed %q, but:\n%s", args, pattern, output)
		}
	}
}

// mock writes a script into the folder "mocks".
func (s site) mock(name, script string) {
	s.Helper()
	if err := errors.Join(os.MkdirAll(s.path("mocks"), 0o777), os.WriteFile(s.path("mocks", name), []byte("#!/bin/sh\n"+script+"\n"), 0o755)); err != nil {
		s.Fatal(err)
	}
}

// contents are the hashes of a site's regular files, by their paths within it.
type contents map[string][sha256.Size]byte

func (s site) snapshot() contents {
	s.Helper()
	files := contents{}
	err := fs.WalkDir(os.DirFS(s.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			var text []byte
			text, err = os.ReadFile(s.path(path))
			files[path] = sha256.Sum256(text)
		}
		return err
	})
	if err != nil {
		s.Fatal(err)
	}
	return files
}

// ageDrafts makes those of killed runs old enough to be swept.
func (s site) ageDrafts() { s.run(0, "", "sh", "-c", "touch -c -t 200001010000 .*.draft-*") }

// expectUnchanged wants the old files as they were, but for some, and no draft left.
func (s site) expectUnchanged(before contents, except ...string) {
	s.Helper()
	after := s.snapshot()
	for path, hash := range before {
		if after[path] != hash && !slices.Contains(except, path) {
			s.Errorf("%s has changed", path)
		}
	}
	for path := range after {
		if strings.Contains(path, ".draft-") {
			s.Errorf("%s is left behind", path)
		}
	}
}
