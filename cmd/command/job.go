package command

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster"
	"github.com/psat/psat/internal/cluster/slurm"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
	"github.com/psat/psat/portfolio"
)

const (
	// stopGrace is how long a stopped search may take to hand in its own result.
	// After that the last progress stands in for it, so that no blocked read or
	// starved worker delays the exit.
	stopGrace = 50 * time.Millisecond
	// lastGrace is how long any command may go on after the stop, apart from its writing.
	lastGrace = time.Second
	// spareThreads run the decoder, the report and the signal handler, which
	// thus never wait for a worker to yield.
	spareThreads = 2
	// gcPercent is low because the large arrays hold no pointers to scan.
	gcPercent = 40
)

// process is what lasts from the start to the exit code, whatever the command.
type process struct {
	started time.Time
	watch   *stop.Watch
	outputs output.Set
	terminal
}

func newProcess() *process {
	p := &process{started: time.Now(), watch: stop.New()}
	p.watch.StopOnSignals()
	p.outputs.Watch, p.outputs.Reserved, p.terminal = p.watch, reserved, newTerminal(p.watch)
	return p
}

// reserved knows the stored files that have no signature, or none yet.
func reserved(path string, exists bool) string {
	switch {
	case cluster.Owns(path):
		return "part of a cluster job"
	case exists && slurm.Owns(path):
		return "part of a submission to Slurm"
	case exists && filepath.Base(path) == "records.jsonl": // empty until the first run ends
		return "a file of benchmark records"
	}
	return ""
}

// limits are what --time and --memory say of a whole command. Each is 0 if it is not given.
type limits struct {
	timeout time.Duration
	memory  int64
}

// job is what a command runs in: its limits, its files and its report.
type job struct {
	*process
	report *report
	ctx    context.Context // ends with a signal or the time limit
	budget *mem.Budget
	// memoryLimit is the budget's, and workers is how many may start.
	memoryLimit int64
	workers     int
}

// newJob is for a command that leaves any solving to other processes.
func (p *process) newJob(l limits, shown reportOptions) *job {
	if l.timeout > 0 {
		p.watch.StopAt(p.started.Add(l.timeout))
	}
	if l.memory == 0 {
		l.memory = machine.Memory()
	}
	return &job{process: p, report: newReport(shown, l.memory, p), ctx: p.watch.Context(), budget: mem.NewBudget(l.memory), memoryLimit: l.memory}
}

// newSolvingJob is for a command that works on a formula itself, with so many workers or for 0 one on each CPU.
func (p *process) newSolvingJob(l limits, workers int, shown reportOptions) *job {
	if workers == 0 {
		workers = min(machine.CPUs(), portfolio.MaxJobs)
	}
	j := p.newJob(l, shown)
	j.workers = min(workers, machine.Threads())
	if j.workers < workers {
		p.complain("warning", fmt.Sprintf("starting %d of %d workers: no more fit under ulimit", j.workers, workers))
	}
	fitRuntime(j.workers, j.memoryLimit)
	return j
}

// fitRuntime readies the process for work on a formula, unless that is over at once.
func fitRuntime(workers int, memory int64) {
	const atOnce = 30 * time.Millisecond
	time.AfterFunc(atOnce, func() {
		runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), workers+spareThreads))
		if memory > 0 {
			debug.SetMemoryLimit(max(memory-memory/10-mem.ProcessBytes/2, memory/2, mem.ProcessBytes))
		}
		debug.SetGCPercent(gcPercent)
	})
}

// stopped reports whether an error only says that a limit or a signal came first.
func (j *job) stopped(err error) bool {
	return errors.Is(err, cnf.ErrMemory) || errors.Is(err, cdcl.ErrMemory) || j.watch.Stopped(err)
}

// withLimits gives a solver the job's workers and its whole memory limit.
func (j *job) withLimits(opts portfolio.Options) portfolio.Options {
	opts.Jobs, opts.Memory = j.workers, j.memoryLimit
	opts.Workers = opts.Workers[:min(j.workers, len(opts.Workers))]
	return opts
}

// solverOptions leave to a solver the memory that is not taken, and so many bytes that it counts itself.
func (j *job) solverOptions(opts portfolio.Options, counted int64) portfolio.Options {
	opts = j.withLimits(opts)
	opts.Memory = j.budget.Rest(counted)
	return opts
}
