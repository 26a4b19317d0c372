//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/psat/psat/internal/formulas"
)

// startUntil runs psat until a line of its output starts with the prefix.
func startUntil(t *testing.T, prefix string, args ...string) (cmd *exec.Cmd, rest io.Reader, stdout io.Closer) {
	t.Helper()
	cmd = exec.CommandContext(t.Context(), "psat", args...)
	_, err := cmd.StdinPipe() // stays open and silent
	if err != nil {
		t.Fatal(err)
	}
	pipe, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start psat", err)
	}
	lines := bufio.NewReader(pipe)
	for line := ""; !strings.HasPrefix(line, prefix); {
		if line, err = lines.ReadString('\n'); err != nil {
			t.Fatalf("no line starts with %q: %v", prefix, err)
		}
	}
	return cmd, lines, pipe
}

func formulaFile(t *testing.T, clauses formulas.Clauses) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.cnf")
	if err := writeFormula(path, clauses); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSignalsEndTheRunWithUnknown(t *testing.T) {
	endless := formulaFile(t, formulas.Endless())
	for _, c := range []struct {
		signal            os.Signal
		file, after, want string
	}{
		{syscall.SIGTERM, endless, "c roster", "stopped by SIGTERM\nc   worker"},
		{syscall.SIGINT, endless, "c roster", "stopped by SIGINT\nc   worker"},
		{syscall.SIGTERM, "-", "c reading", "stopped by SIGTERM\n"},
	} {
		cmd, rest, _ := startUntil(t, c.after, "-j4", c.file)
		// Slurm's warning comes first, and must do no harm.
		if cmd.Process.Signal(syscall.SIGUSR1) != nil || cmd.Process.Signal(c.signal) != nil {
			t.Fatal("cannot signal psat")
		}
		output, _ := io.ReadAll(rest)
		if err := cmd.Wait(); err != nil || !strings.Contains(string(output), c.want) || !strings.HasSuffix(string(output), "\ns UNKNOWN\n") {
			t.Errorf("%v: %v, with output\n%s", c.signal, err, output)
		}
	}
}

func TestTimeLimitCoversASilentPipe(t *testing.T) {
	if cmd, _, _ := startUntil(t, "s UNKNOWN", "-t", "0.1"); cmd.Wait() != nil {
		t.Errorf("exit code %d", cmd.ProcessState.ExitCode())
	}
}

func TestAClosedOutputKeepsTheExitCode(t *testing.T) {
	cmd, _, stdout := startUntil(t, "s SAT", formulaFile(t, formulas.Clauses{{1_000_000}}))
	stdout.Close()
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 10 {
		t.Errorf("got %v, want exit code 10", err)
	}
}

func TestASignalEndsAnAnswerThatNobodyReads(t *testing.T) {
	cmd, _, _ := startUntil(t, "s SAT", formulaFile(t, formulas.Clauses{{1_000_000}}))
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitError {
		t.Errorf("got %v, want an error: half a model is no answer", err)
	}
}

func TestAClosedOutputEndsAListOfModels(t *testing.T) {
	cmd, _, stdout := startUntil(t, "v ", "--all", formulaFile(t, formulas.Clauses{{100}}))
	stdout.Close()
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 10 {
		t.Errorf("got %v, want exit code 10", err)
	}
}
