//go:build unix

package command

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

func onSlurm(t *testing.T) site {
	if os.Getenv("TEST_SLURM") == "" {
		t.Skip("make test-slurm starts the daemons for this test")
	}
	t.Parallel()
	return newSite(t)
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

func (s site) awaitState(state, job string) {
	s.Helper()
	s.awaitEnd(job)
	s.run(0, "JobState="+state, "scontrol", "show", "job", job)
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
	s.awaitState("COMPLETED", driver)
}

func TestAnUnsatisfiableSplitOnSlurm(t *testing.T) {
	s := onSlurm(t)
	formula, job, proof := s.formula("f.cnf", formulas.Uniform(formulas.Source(1), 230, 3, 1030)), s.path(awkward, "job"), s.path(awkward, "proof")
	args := []string{formula, "--tasks=4", "-j1", "--cube-time=0.5", "--proof", proof}
	driver := s.submitExample(2, append([]string{job}, args...)...)
	s.await(`^[1-9]\d+ cubes refuted(?s:.*)the job is finished`, "psat", "cluster", "status", job)
	s.await(`s UNSATISFIABLE|tasks are running|no task is in`, "cat", "example.log")
	if !strings.Contains(s.run(0, "", "cat", "example.log"), "s UNSAT") {
		s.hurry(driver)
	}
	s.await(`s UNSATISFIABLE`, "cat", "example.log")
	s.awaitState("COMPLETED", driver)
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

func TestTheManualsScriptsEndInTheRightStateOnSlurm(t *testing.T) {
	s := onSlurm(t)
	jobs := map[string]string{
		s.submitExample(0, s.formula("sat.cnf", formulas.Clauses{{1}})):    "COMPLETED",
		s.submitExample(0, s.formula("unsat.cnf", formulas.Pigeons(3))):    "COMPLETED",
		s.submitExample(0, "missing.cnf"):                                  "FAILED",
		s.submitExample(1, "results", "missing.cnf"):                       "FAILED",
		s.submitExample(2, "none", "missing.cnf", "--tasks=1"):             "FAILED",
		s.submitExample(2, "job", s.path(awkward, "sat.cnf"), "--tasks=1"): "COMPLETED",
	}
	for job, state := range jobs {
		s.awaitState(state, job)
	}
}

func TestASitesLimitOnQueuedJobsOnSlurm(t *testing.T) {
	s := onSlurm(t)
	submit := []string{"psat", "bench", "run", "--slurm", "--account=small", "--seeds=7", "--out=results", s.formula("f.cnf", formulas.Pigeons(3))}
	s.run(0, `2 runs are left.*MaxSubmit(?s:.*)submitted 5 runs`, append(submit, "--sbatch=--hold")...)
	s.run(exitUnfinished, "5 waiting, 2 missing", "psat", "bench", "status", "results")
	jobs := s.jobsOf("results", "001")
	s.run(0, "", "scontrol", "release", strings.Join(jobs, ","))
	s.awaitEnd(jobs...)
	s.run(0, `submitted 2 runs`, append(submit, "--max-running=1")...)
	s.await(`7 of 7`, "psat", "bench", "status", "results")
	s.awaitEnd(s.jobsOf("results", "002")...)
}

func TestTheUsersSettingsDoNotBreakAnExperimentOnSlurm(t *testing.T) {
	s := onSlurm(t)
	s.mock("solver", `echo "s SATISFIABLE"`)
	s.mocked(0, "submitted 1 runs", `SBATCH_TIMELIMIT=1 SBATCH_WAIT=1 psat bench run --slurm --sbatch '--hold --export=NONE --quiet' \
		--arm 'wrapped=nice solver' --time 600 --out results mocks/solver`)
	job := s.jobsOf("results", "001")[0]
	s.run(0, `^25:00\n$`, "squeue", "--noheader", "--format=%l", "--jobs="+job)
	s.run(0, "", "scontrol", "release", job)
	s.awaitEnd(job)
	s.run(0, `\nwrapped +1 +1 `, "psat", "bench", "report", "results")
}

// The last task is in a second part of the array.
func TestWhyATaskWasKilledIsInItsLogOnSlurm(t *testing.T) {
	s := onSlurm(t)
	f := s.formula("f.cnf", formulas.Clauses{{1}})
	for dir, logs := range map[string][]string{"100%j": {"0.log", "3.log"}, awkward: {"slurm.log"}} {
		s.run(0, "submitted 4 runs", "psat", "bench", "run", "--slurm", "--arm=idle=sh -c 'sleep 500'", "--seeds=4", "-t", "600", "--out", dir, f)
		s.await(`4 running`, "psat", "bench", "status", dir)
		s.await(`^$`, "cat", filepath.Join(dir, "slurm/001/0.log"), filepath.Join(dir, "slurm/001/3.log"))
		jobs := s.jobsOf(dir, "001")
		s.run(0, "", append([]string{"scancel"}, jobs...)...)
		s.awaitEnd(jobs...)
		for _, log := range logs {
			s.run(0, `JOB \d+ ON \S+ CANCELLED`, "cat", filepath.Join(dir, "slurm", "001", log))
		}
	}
}

func TestASuspendedTaskIsRunAgainOnSlurm(t *testing.T) {
	s := onSlurm(t)
	s.mock("solver", `echo started >>starts; [ "$(wc -l <starts)" -gt 1 ] || sleep 500; echo "s SATISFIABLE"`)
	s.run(0, "submitted 1 runs", "psat", "bench", "run", "--slurm", "--arm=s=mocks/solver", "-t", "30", "--out=results", s.formula("f.cnf", formulas.Clauses{{1}}))
	job := s.jobsOf("results", "001")[0]
	s.await("^started", "cat", "starts")
	s.run(0, "", "sh", "-ec", `scontrol suspend "$0"; sleep 5; scontrol resume "$0"`, job)
	s.awaitEnd(job)
	s.run(0, `\ns +1 +1 `, "psat", "bench", "report", "results")
}

// Only --cpus-per-task sets SLURM_CPUS_PER_TASK.
func TestTheAllocationLimitsTheWorkersOnSlurm(t *testing.T) {
	s := onSlurm(t)
	s.formula("f.cnf", formulas.Clauses{{1}})
	s.run(0, "", "sh", "-c", `cp */f.cnf .; sbatch --wait --output=log --wrap 'psat f.cnf; true'`)
	s.run(0, "roster: 1 worker", "cat", "log")
}
