package command

import (
	"fmt"
	"time"

	"github.com/psat/psat/bench"
	"github.com/psat/psat/internal/cluster/slurm"
	"github.com/psat/psat/internal/sys/naming"
)

// exitUnfinished is the exit code of a status with work left.
const exitUnfinished = 3

var benchStatusCommand = &command{
	name:    "psat bench status",
	summary: "count the runs of an experiment on Slurm",
	usage:   "psat bench status DIR",
	description: `A run is recorded, running, waiting, or missing if it has neither a record nor
a place in the queue. The same psat bench run command submits it again.

The exit code is 0 if every run is recorded, 3 if not, and 1 for an error.`,
	newOptions: func() commandOptions { return new(benchStatusOptions) },
}

type benchStatusOptions struct {
	folderArgument
	timeout time.Duration
}

func (o *benchStatusOptions) table() []option { return []option{timeOption(&o.timeout)} }

var benchTaskCommand = &command{
	name:        "psat bench task",
	usage:       "psat bench task PLAN INDEX",
	description: "The script of psat bench run --slurm calls this for each run.",
	newOptions:  func() commandOptions { return new(benchTaskOptions) },
}

type benchTaskOptions struct{ taskArguments }

func (*benchTaskOptions) table() []option { return nil }

func (o *benchTaskOptions) run(p *process) (exitCode int, err error) {
	return 0, bench.RunTask(p.watch.Context(), o.folder, o.index)
}

func (o *benchRunOptions) submit(j *job, e bench.Experiment) (exitCode int, err error) {
	to := bench.Slurm{Options: o.slurm.options, MaxQueued: o.slurm.maxQueued, MaxRunning: o.slurm.maxRunning}
	if to.Program, err = ownPath(); err != nil {
		return exitError, err
	}
	if o.slurm.dryRun {
		to.DryRun = j.stdout
	}
	defer j.watch.Allow(slurm.SbatchGrace)()
	submitted, err := bench.Submit(j.ctx, e, to)
	switch {
	case err != nil:
		return exitError, err
	case submitted == 0:
		fmt.Fprintln(j.stderr, "every run is recorded or in the queue, or must wait for room there")
	case !o.slurm.dryRun && !o.quiet:
		err = j.printText(fmt.Sprintf("submitted %d runs; psat bench status and psat bench report read %s\n", submitted, naming.Printable(e.Dir)))
	}
	return 0, err
}

func (o *benchStatusOptions) run(p *process) (exitCode int, err error) {
	j := p.newJob(limits{timeout: o.timeout}, reportOptions{})
	s, err := bench.StatusOf(j.ctx, o.folder)
	if err != nil {
		return exitError, err
	}
	left := s.Running + s.Waiting + s.Missing
	text := fmt.Sprintf("%d of %d runs are recorded: %d running, %d waiting, %d missing\n", s.Recorded, s.Recorded+left, s.Running, s.Waiting, s.Missing)
	if s.Missing > 0 {
		text += "the same psat bench run command submits the missing ones again\n"
	}
	if s.Log != "" {
		text += "the log of one of them: " + naming.Printable(s.Log) + "\n"
	}
	if left > 0 {
		exitCode = exitUnfinished
	}
	return exitCode, j.printText(text)
}
