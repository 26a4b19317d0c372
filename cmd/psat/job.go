package main

import (
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster"
	"github.com/psat/psat/internal/cluster/slurm"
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

// job is what every command runs in: its limits, its files and its report.
type job struct {
	*process
	*config
	report *report
	ctx    context.Context // ends with a signal or the time limit
	budget *mem.Budget
}

// fitRuntime readies the process for work on a formula, unless that is over at once.
func (c *config) fitRuntime() {
	const atOnce = 30 * time.Millisecond
	jobs, memory := c.Jobs, c.Memory
	time.AfterFunc(atOnce, func() {
		runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), jobs+spareThreads))
		if memory > 0 {
			debug.SetMemoryLimit(max(memory-memory/10-mem.ProcessBytes/2, memory/2, mem.ProcessBytes))
		}
		debug.SetGCPercent(gcPercent)
	})
}

func (p *process) newJob(cfg *config) *job {
	if cfg.timeout > 0 {
		p.watch.StopAt(p.started.Add(cfg.timeout))
	}
	p.outputs.Force = cfg.force
	return &job{process: p, config: cfg, report: newReport(cfg, p), ctx: p.watch.Context(), budget: mem.NewBudget(cfg.Memory)}
}

// stopped reports whether an error only says that a limit or a signal came first.
func (j *job) stopped(err error) bool {
	return errors.Is(err, cnf.ErrMemory) || errors.Is(err, cdcl.ErrMemory) || j.watch.Stopped(err)
}

// solverOptions leave to a solver the memory that is not taken, and so many bytes that it counts itself.
func (j *job) solverOptions(counted int64) portfolio.Options {
	opts := j.Options
	opts.Memory = j.budget.Rest(counted)
	return opts
}
