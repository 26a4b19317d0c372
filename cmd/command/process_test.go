//go:build unix

package command

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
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

func TestProgressComesUnderItsTitles(t *testing.T) {
	cmd, rest, _ := startUntil(t, "c      time   variables", "-j1", formulaFile(t, formulas.Endless()))
	if err := cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	output, _ := io.ReadAll(rest)
	if err := cmd.Wait(); err != nil || !regexp.MustCompile(`\Ac +\d+\.\d s( +[\d,]+){5} +[\d.-]+ +0 +[\d.]+ MiB\n`).Match(output) {
		t.Errorf("%v, with output\n%s", err, output)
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

func TestNohupKeepsAHangupAway(t *testing.T) {
	s := newSite(t)
	const script = `nohup psat -j1 "$0" >log & until grep -q roster log; do sleep 0.05; done; kill -HUP $!; sleep 0.2; kill -TERM $!; wait; cat log`
	s.run(0, "stopped by SIGTERM", "sh", "-c", script, s.formula("f.cnf", formulas.Endless()))
}

// The signal comes once the draft has grown, and xz takes seconds for the rest.
func TestAFileThatIsBeingWrittenIsFinished(t *testing.T) {
	if testing.Short() {
		t.Skip("the full run has it")
	}
	s := newSite(t)
	f := s.formula("f.cnf", formulas.Chain(150_000))
	const script = `psat "$@" -o c.cnf.xz & until [ -n "$(find . -name '.c.cnf.xz.*' -size +0)" ]; do sleep 0.01; done; kill -$0 $!; wait $!`
	s.run(20, "s UNSAT", "sh", "-c", script, "TERM", "core", f)
	s.run(20, "150,001 clauses", "psat", "c.cnf.xz")
	before := s.snapshot()
	s.run(128+int(syscall.SIGKILL), "", "sh", "-c", script, "KILL", "core", f)
	s.ageDrafts()
	s.run(10, "", "psat", "core", s.formula("empty.cnf", nil), "-o", "c.cnf.xz") // which sweeps the killed run's draft
	s.expectUnchanged(before)
}

func TestAModelOfABillionVariablesEndsWithItsPipe(t *testing.T) {
	for _, format := range []string{"--quiet", "--json"} {
		s := newSite(t)
		// A limit on CPU time, which the whole model would pass many times over.
		s.run(0, `exit code 10`, "sh", "-c", `ulimit -t 5; (psat "$0" "$1"; echo exit code $? >&2) | head -c 100 >/dev/null`, format, s.formula("f.cnf", formulas.Clauses{{1 << 30}}))
	}
}
