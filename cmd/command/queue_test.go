//go:build unix

package command

import (
	"testing"

	"github.com/psat/psat/internal/satest/formulas"
)

// newQueue is a site whose mock Slurm lets a user queue 100 tasks. They stay in the file "queue".
func newQueue(t *testing.T) site {
	s := newSite(t)
	s.mock("scontrol", "")
	s.mock("squeue", "cat queue")
	s.mock("sbatch", `echo "$@" $(env | grep ^SBATCH_ | sort) >>calls
		last=$(echo "$@" | sed 's/.*--array=0-\([0-9]*\).*/\1/') id=$(wc -l <calls)
		[ $(($(wc -l <queue) + last)) -lt 100 ] || { echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }
		seq -f "$id %.0f PENDING" 0 "$last" >>queue; echo "$id"`)
	s.run(0, "", "touch", "queue")
	if err := writeFormula(s.path("f.cnf"), formulas.Pigeons(6)); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s site) mocked(code int, pattern, command string) {
	s.Helper()
	s.run(code, pattern, "sh", "-c", `PATH=$PWD/mocks:$PATH; `+command)
}

func TestAnExperimentGoesIntoAFullQueueInParts(t *testing.T) {
	const submit = "psat bench run --slurm --seeds 120 --out results f.cnf"
	s := newQueue(t)
	s.mocked(0, `20 runs are left for the same command(?s:.*)submitted 100 runs`, submit)
	s.mocked(0, `20 runs are left(?s:.*)\n001\n$`, submit+" && ls results/slurm")
	s.mocked(exitUnfinished, `0 of 120 runs are recorded: 0 running, 100 waiting, 20 missing`, "psat bench status results")
	s.mocked(exitError, `takes no more tasks.*QOSMaxSubmit`, "psat bench run --slurm --out other f.cnf")
	s.mocked(0, `submitted 50 runs`, "tail -n 50 queue >rest; mv rest queue; "+submit)
}

func TestOptionsCapAndThrottleTheTasks(t *testing.T) {
	const submit = "psat bench run --slurm -j 1,2 --seeds 6 --max-running 3 --out results f.cnf --max-queued "
	s := newQueue(t)
	s.mocked(0, `8 runs are left.*at most 4(?s:.*)submitted 4 runs`, submit+"4")
	s.mocked(exitUnfinished, `0 of 12 runs are recorded: 0 running, 4 waiting, 8 missing`, "psat bench status results")
	s.mocked(0, `submitted 5 runs`, submit+"9")
	s.run(0, `^--parsable --array=0-3%3 --output.*\n.*=0-1%3 --dependency=afterany:1 .*\n.*=0-2%3 --dependency=afterany:2 `, "cat", "calls")
	s.mocked(0, `29 tasks are left(?s:.*)submitted 91 tasks`, "psat cluster solve f.cnf --dir job --tasks 120 --cubes 2 --no-simplify")
}

func TestNothingOverrulesTheArraysOwnSettings(t *testing.T) {
	s := newQueue(t)
	s.mocked(0, `submitted 1 runs`, "SBATCH_TIMELIMIT=1 SBATCH_WAIT=1 SBATCH_MEM_PER_CPU=1 SBATCH_QOS=long psat bench run --slurm --memory 1G --sbatch '--quiet -HQ -Q' --out results f.cnf")
	s.run(0, `^-H --parsable .* 0 SBATCH_QOS=long\n$`, "cat", "calls")
	for _, option := range []string{"--arr=1-2", "-HW", "--test", "--help"} {
		s.mocked(exitError, "cannot be passed on", "psat bench run --slurm --out results f.cnf --sbatch="+option)
	}
}
