//go:build !race

package command

import (
	"crypto/rand"
	"os"
	"os/exec"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

func TestHardshipGivesAMessageOrAnAnswer(t *testing.T) {
	s := newSite(t)
	large := s.formula("large.cnf", formulas.Uniform(formulas.Source(0), 50_000, 3, 210_000))
	pigeons := s.formula("pigeons.cnf", formulas.Pigeons(7))
	s.run(0, `starting \d+ of 256 workers: no more fit(?s:.*)s UNKNOWN`, "sh", "-c", `ulimit -d 500000; exec psat -j 256 --conflicts 10 "$0"`, large)
	s.run(0, `does not fit(?s:.*)s UNKNOWN`, "psat", "--memory=2M", large)
	s.run(20, `roster: 256 workers(?s:.*)s UNSATISFIABLE`, "psat", "-j256", pigeons)
	s.run(1, `cannot write the proof: .*no space left`, "psat", pigeons, "/dev/full")
	s.run(1, `cannot write the proof: .*file too large`, "sh", "-c", `ulimit -f 1; exec psat "$0" proof`, pigeons)
	s.run(1, `cannot write the answer: .*no space left`, "sh", "-c", `exec psat "$0" >/dev/full`, pigeons)
}

func TestLocalTasksEndWithAKilledParent(t *testing.T) {
	s, mark := newSite(t), "TRIAL="+rand.Text()
	cmd := exec.CommandContext(t.Context(), "psat", "cluster", "solve", s.formula("f.cnf", formulas.Endless()), "--dir=job", "--tasks=2", "--cubes=2", "--local", "--no-simplify")
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), mark)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	s.await(`2 are taken.*\n2 local tasks are running\n$`, "psat", "cluster", "status", "job")
	if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil {
		t.Fatal("it had ended:", err)
	}
	s.awaitNoProcess(mark)
	s.run(exitUnfinished, `0 are taken.*\nno task is running`, "psat", "cluster", "status", "job")
}

// The solver, like most, takes no notice of a write that fails.
func TestAFullDiskIsNoFaultOfTheSolvers(t *testing.T) {
	s := newSite(t)
	s.mock("solver", `psat -q -j1 "$1" | cat; exit 10`)
	s.mock("prover", `psat -q -j1 --plain "$1" /dev/fd/3 3>&1 >/dev/null | cat >"$2"; exit 20`)
	const run = `psat bench run --out disk/results --arm "s=mocks/$0" "$@"; echo "exit code $?, $(cat disk/results/records.jsonl | wc -l) records"`
	const want = `error: the disk of .* has no room(?s:.*)exit code 1, 0 records`
	for _, args := range [][]string{{"solver", s.formula("sat.cnf", formulas.Clauses{{300_000}})}, {"prover", "--proofs", s.formula("unsat.cnf", formulas.Pigeons(8))}} {
		s.run(0, want, append([]string{"sh", "-c", "ulimit -f 200; " + run}, args...)...)
		t.Run("a real disk", func(t *testing.T) {
			if exec.CommandContext(t.Context(), "unshare", "--mount", "true").Run() != nil {
				t.Skip("a small file system needs the right to make a mount namespace")
			}
			site{t, s.dir}.run(0, want, append([]string{"unshare", "--mount", "sh", "-c", "mount -t tmpfs -o size=400k small disk; " + run}, args...)...)
		})
	}
}
