//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/psat/psat/internal/formulas"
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

func onSlurm(t *testing.T) site {
	if os.Getenv("TEST_SLURM") == "" {
		t.Skip("make test-slurm starts the daemons for this test")
	}
	t.Parallel()
	return newSite(t)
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

// submitExample hands in one of the manual's scripts, and returns the job's number.
func (s site) submitExample(number int, args ...string) string {
	page, err := os.ReadFile("../../docs/cluster.md")
	if err == nil {
		err = os.WriteFile(s.path("example.sh"), regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(page, -1)[number][1], 0o644)
	}
	if err != nil {
		s.Fatal(err)
	}
	return strings.TrimSpace(s.run(0, `^\d+\n$`, append([]string{"sbatch", "--parsable", "--cpus-per-task=1", "--output=example.log", "example.sh"}, args...)...))
}

// hurry spares a requeued job the two minutes that Slurm makes it wait. A start
// in the second in which the last run ended may be refused by the node.
func (s site) hurry(job string) {
	s.await(`PENDING BeginTime`, "squeue", "--noheader", "--format=%T %r", "--jobs="+job)
	s.run(0, "", "scontrol", "update", "JobId="+job, "StartTime=now+2")
}

// awaitEnd keeps the test's folder from being removed while a job still writes to it.
func (s site) awaitEnd(jobs ...string) {
	s.await(`^$`, "squeue", "--noheader", "--jobs="+strings.Join(jobs, ","))
}

// jobsOf returns the numbers of the arrays that a folder has submitted.
func (s site) jobsOf(dir, submission string) (jobs []string) {
	for _, found := range regexp.MustCompile(`"id":(\d+)`).FindAllStringSubmatch(s.run(0, "", "cat", filepath.Join(dir, "slurm", submission, "jobs.json")), -1) {
		jobs = append(jobs, found[1])
	}
	return jobs
}

func TestARequeuedJobResumesOnSlurm(t *testing.T) {
	s := onSlurm(t)
	job := s.submitExample(0, s.formula("endless.cnf", formulas.Endless()))
	s.await(`conflicts`, "cat", "example.log")
	s.run(0, "", "scancel", "--batch", "--signal=USR1", job)
	s.hurry(job)
	s.await(`(?s)stopped by SIGTERM.*s UNKNOWN.*c resuming from.*c roster`, "cat", "example.log")
	s.run(0, "", "scancel", job)
	s.awaitEnd(job)
}

func TestAnExperimentOnSlurm(t *testing.T) {
	s := onSlurm(t)
	s.formula("sat.cnf", formulas.Clauses{{1, 2}, {-1}})
	s.formula("unsat.cnf", formulas.Pigeons(3))
	out := s.path(awkward, "results")
	// The gated solver works only on the one formula, and on both once the gate is open.
	gated := `gated=sh -c 'until [ -e gate ] || [ "$(wc -l <"$1")" = 3 ]; do sleep 0.1; done; exec psat -j1 "$1"' gated`
	args := []string{"--partition=other", "--sbatch=--comment 'a b'", "--heuristic=vsids,jw", "--arm", gated, "--arm=two=psat -j 2", "--memory=1G", s.path(awkward)}
	submit := append([]string{"psat", "bench", "run", "--slurm", "--out", out}, args...)
	s.run(0, "submitted 8 runs", submit...)
	jobs := s.jobsOf(out, "001")
	if len(jobs) != 2 {
		t.Fatalf("6 runs went into %d arrays of at most 3", len(jobs))
	}
	s.await(`7 of 8 runs are recorded: 1 running`, "psat", "bench", "status", out)
	s.run(0, "^other a b\n$", "squeue", "--noheader", "--format=%P %k", "--states=RUNNING", "--jobs="+strings.Join(jobs, ","))
	s.run(0, "every run is recorded or in the queue", submit...)
	s.run(0, "instances: 1, runs: 4", "psat", "bench", "report", out)

	s.run(0, "", append([]string{"scancel"}, jobs...)...)
	s.await(`7 of 8 runs are recorded: 0 running, 0 waiting, 1 missing`, "psat", "bench", "status", out)
	s.run(exitUnfinished, `\.log`, "psat", "bench", "status", out)
	driver := s.submitExample(1, append([]string{out}, args...)...)
	s.await(`submitted 1 runs(?s:.*)7 of 8`, "cat", "example.log")
	s.run(0, "", "touch", "gate")
	s.await(`8 of 8`, "psat", "bench", "status", out)
	s.hurry(driver)
	s.await(`instances: 2, runs: 8(?s:.*)\ngated +2 +1 +1 `, "cat", "example.log")
	s.awaitEnd(driver)
}

func TestAnUnsatisfiableSplitOnSlurm(t *testing.T) {
	s := onSlurm(t)
	formula, job, proof := s.formula("f.cnf", formulas.Uniform(formulas.Source(1), 230, 3, 1030)), s.path(awkward, "job"), s.path(awkward, "proof")
	args := []string{formula, "--tasks=4", "-j1", "--cube-time=0.5", "--proof", proof}
	driver := s.submitExample(2, append([]string{job}, args...)...)
	s.await(`^[1-9]\d+ cubes refuted(?s:.*)the job is finished`, "psat", "cluster", "status", job)
	if s.await(`s UNSATISFIABLE|tasks are running|no task is in`, "cat", "example.log"); !strings.Contains(s.run(0, "", "cat", "example.log"), "s UNSAT") {
		s.hurry(driver)
	}
	s.await(`s UNSATISFIABLE`, "cat", "example.log")
	s.run(0, "s VERIFIED", "psat", "check", formula, proof)
}

func TestAModelCancelsTheOtherTasksOnSlurm(t *testing.T) {
	s := onSlurm(t)
	formula, job := s.formula("f.cnf", formulas.Uniform(formulas.Source(2), 300, 3, 1240)), s.path(awkward, "job")
	s.run(0, "submitted 4 tasks", "psat", "cluster", "solve", formula, "--dir", job, "--tasks=4", "--cubes=4", "-j2", "--sbatch=--hold")
	jobs := s.jobsOf(job, "001")
	s.run(exitUnfinished, "0 tasks are running, 4 waiting", "psat", "cluster", "status", job)
	s.run(0, "", "scontrol", "release", jobs[1]) // the others would wait for ever
	s.awaitEnd(jobs...)
	model := s.run(10, "s SATISFIABLE", "psat", "cluster", "result", job)
	if err := os.WriteFile(s.path("model"), []byte(model), 0o644); err != nil {
		t.Fatal(err)
	}
	s.run(0, "s VERIFIED", "psat", "check", formula, "model")
}

func TestACancelledCubeIsNotRefutedOnSlurm(t *testing.T) {
	s := onSlurm(t)
	job := s.path(awkward, "job")
	solve := []string{"psat", "cluster", "solve", s.formula("f.cnf", formulas.Endless()), "--dir", job, "--tasks=1", "--cubes=1", "--no-simplify", "-j1"}
	for _, c := range []struct{ submission, signal string }{{"001", "TERM"}, {"002", "KILL"}, {"003", "TERM"}} {
		s.run(0, "submitted 1 tasks", solve...)
		s.await(`1 open of which 1 are taken(?s:.*)1 tasks are running`, "psat", "cluster", "status", job)
		s.run(0, "submitted 0 tasks", solve...)
		s.run(0, "", "scancel", "--full", "--signal="+c.signal, s.jobsOf(job, c.submission)[0])
		s.await(`no task is in`, "psat", "cluster", "status", job)
		if c.signal == "TERM" {
			s.run(exitUnfinished, "1 open of which 0 are taken", "psat", "cluster", "status", job)
		}
		s.run(exitUnfinished, "^0 cubes refuted", "psat", "cluster", "status", job)
		s.run(0, "s UNKNOWN", "psat", "cluster", "result", job)
	}
}
