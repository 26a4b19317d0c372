//go:build unix

package command

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/psat/psat/internal/satest/formulas"
)

func TestSignalsSaveTheCheckpoint(t *testing.T) {
	hearHangUps()
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGXCPU, syscall.SIGALRM} {
		t.Run(signal.String(), func(t *testing.T) { saveAndStop(t, signal) })
	}
}

func saveAndStop(t *testing.T, signal os.Signal) {
	formula, state := formulaFile(t, formulas.Endless()), filepath.Join(t.TempDir(), "state")
	cmd, rest, _ := startUntil(t, "c roster", "-v", "-j2", "--checkpoint", state, formula)
	lines := bufio.NewReader(rest)
	if err := cmd.Process.Signal(syscall.SIGUSR1); err != nil {
		t.Fatal(err)
	}
	for line, err := "", error(nil); !strings.Contains(line, "saved the checkpoint"); {
		if line, err = lines.ReadString('\n'); err != nil {
			t.Fatal("SIGUSR1 saved nothing:", err)
		}
	}
	if os.Remove(state) != nil || cmd.Process.Signal(signal) != nil {
		t.Fatal("there is no checkpoint, or no process")
	}
	output, _ := io.ReadAll(lines)
	if err := cmd.Wait(); err != nil || !strings.HasSuffix(string(output), "s UNKNOWN\n") {
		t.Fatalf("%v, with output\n%s", err, output)
	}
	if cmd, _, _ = startUntil(t, "c resuming", "-j3", "--conflicts=10", "--checkpoint", state, formula); cmd.Wait() != nil {
		t.Error("the resumed run has failed")
	}
}

// With so short an interval, most kills come in the middle of a save.
func TestAKillNeverSpoilsTheCheckpoint(t *testing.T) {
	formula, state := formulaFile(t, formulas.Endless()), filepath.Join(t.TempDir(), "state")
	args := []string{"-j2", "--checkpoint", state, "--checkpoint-interval=1ms", formula}
	cmd, _, _ := startUntil(t, "s UNKNOWN", append(args, "--conflicts=2000", "--no-simplify")...)
	kills, rng := 100, formulas.Source(0)
	_ = cmd.Wait()
	if testing.Short() {
		kills = 5
	}
	for range kills {
		cmd, _, _ = startUntil(t, "c resuming", append(args, "--no-simplify")...)
		time.Sleep(time.Duration(rng.IntN(30_000)) * time.Microsecond)
		if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil {
			t.Fatal("psat had ended:", err)
		}
	}
	site{t, filepath.Dir(state)}.ageDrafts()
	cmd, _, _ = startUntil(t, "c resuming", append(args, "--conflicts=1")...)
	if entries, _ := os.ReadDir(filepath.Dir(state)); cmd.Wait() != nil || len(entries) > 2 {
		t.Errorf("exit code %d, and %d files", cmd.ProcessState.ExitCode(), len(entries))
	}
}

func TestASecondFormulaIsRefusedANewCheckpoint(t *testing.T) {
	s := newSite(t)
	cmd, rest, _ := startUntil(t, "c roster", "-j1", "--checkpoint", s.path("state"), s.formula("first.cnf", formulas.Endless()))
	s.run(exitError, "belongs to another formula", "psat", "-c", "10", "--checkpoint", "state", s.formula("second.cnf", formulas.Pigeons(9)))
	s.run(0, "", "psat", "-c", "10", "--checkpoint", "other", s.path(awkward, "second.cnf"))
	// Nor is one replaced that has come there in another way.
	s.run(0, "", "cp", "other", "state")
	before := s.snapshot()
	_ = cmd.Process.Signal(syscall.SIGTERM) // Wait tells if that fails
	_, _ = io.Copy(io.Discard, rest)
	if cmd.Wait() == nil {
		t.Error("the last save did not fail")
	}
	s.expectUnchanged(before)
}
