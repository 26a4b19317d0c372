//go:build cgo && unix && !race

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = append(os.Environ(), "PSAT_JOBS=2")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func link(t *testing.T, source string, libraries ...string) (program string) {
	t.Helper()
	program = filepath.Join(t.TempDir(), "program")
	run(t, "cc", append([]string{"-O1", "-Wall", "-Wextra", "-Werror", "-I.", "-o", program, source, "-pthread"}, libraries...)...)
	return program
}

func TestFromC(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the library")
	}
	library := filepath.Join(t.TempDir(), "libpsat.a")
	run(t, "go", "build", "-buildmode", "c-archive", "-o", library, ".")

	want := "psat: error: ipasir_solve was called in the middle of a clause\n" +
		strings.Repeat("psat: error: -2147483648 is not a literal: variables run from 1 to 1073741824\n", 2)
	if got := run(t, link(t, "testdata/calls.c", library)); got != want {
		t.Errorf("the calls printed %q", got)
	}

	if got := run(t, link(t, "testdata/timer.c", library)); !regexp.MustCompile(`^0 psat-\S+\n$`).MatchString(got) {
		t.Errorf("under a timer: %s", got)
	}

	const examples = "../../examples/ipasir/"
	checker := link(t, examples+"bmc.c", library)
	if got := run(t, checker, examples+"counter.aag", "20"); !strings.HasSuffix(got, "6 safe\n7 unsafe\n") {
		t.Errorf("a counter of three bits is full after seven steps, but got\n%s", got)
	}

	t.Run("as CaDiCaL", func(t *testing.T) {
		if path := run(t, "cc", "-print-file-name=libcadical.a"); !filepath.IsAbs(path) {
			t.Skip("libcadical.a is not installed")
		}
		ours, theirs := link(t, examples+"queries.c", library), link(t, examples+"queries.c", "-lcadical", "-lstdc++", "-lm")
		if got, want := run(t, ours, "5000"), run(t, theirs, "5000"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}
