package command

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof/core"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
	"github.com/psat/psat/portfolio"
)

var coreCommand = &command{
	name:    "psat core",
	summary: "find an unsatisfiable subset of the clauses",
	usage:   "psat core [options] [FILE]",
	description: `The core is written as DIMACS, each clause after a comment with its number in
FILE. At the time limit or a signal, --minimal writes the smallest core so far,
and says that it may not be minimal.

The exit code is 20 with a core, 10 if the formula is satisfiable, 0 if that is
not known and 1 for an error.

Examples:
  psat core f.cnf > core.cnf
  psat core --minimal -t 10m -o core.cnf f.cnf`,
	newOptions: func() commandOptions { return new(coreOptions) },
}

type coreOptions struct {
	limits
	formulaInput
	output         string
	jobs           int
	seed           uint64
	parameters     cdcl.Parameters
	quiet, minimal bool
}

func (o *coreOptions) table() []option {
	return []option{
		jobsOption(&o.jobs), timeOption(&o.timeout), memoryOption(&o.memory), seedOption(&o.seed), setOption(&o.parameters),
		strictOption(&o.strict), relaxedOption(&o.strict), quietOption(&o.quiet),
		{
			name: "minimal", help: "find a core from which no clause can be dropped",
			set: toggle(&o.minimal),
		},
		outputOption(&o.output),
	}
}

func (o *coreOptions) complete(files []string, _ map[string]bool) error {
	if len(files) > 1 {
		return errors.New("psat core takes one formula; -o names the file for the core")
	}
	o.takeFirst(files)
	return nil
}

type coreJob struct {
	*job
	*coreOptions
}

func (o *coreOptions) run(p *process) (exitCode int, err error) {
	return coreJob{p.newSolvingJob(o.limits, o.jobs, reportOptions{reportStyle: reportStyle{quiet: o.quiet}, input: o.input}), o}.core()
}

// foundCore is an outcome with what it takes to write it.
type foundCore struct {
	core.Outcome
	formula *cnf.Formula
}

func (j coreJob) core() (exitCode int, err error) {
	input, err := j.open(j.input)
	if err != nil {
		return exitError, err
	}
	file, err := j.outputs.Create(output.Kind{Role: "core", Formula: true}, j.output)
	if err != nil {
		return exitError, err
	}
	var latest atomic.Pointer[foundCore]
	latest.Store(new(foundCore))
	found, err := stop.Await(j.watch, stopGrace, func() (foundCore, error) { return j.findCore(input, &latest) })
	if j.stopped(err) {
		found = *latest.Load()
		found.Reason = err
	} else if err != nil {
		return exitError, err
	}
	switch {
	case found.Status == cnf.Satisfiable:
		j.report.notice("the formula is satisfiable, so it has no core")
	case found.Status == cnf.Unknown:
		j.report.notice(fmt.Sprintf("no core: %v", found.Reason))
	case j.minimal && !found.Core.Minimal:
		j.report.warn(fmt.Sprintf("the core may not be minimal: %v", found.Reason))
	}
	return int(found.Status), j.writeCore(file, found)
}

func (j coreJob) findCore(input source, latest *atomic.Pointer[foundCore]) (found foundCore, err error) {
	if found.formula, err = j.read(input, j.strict, nil); err != nil {
		return found, err
	}
	opts := core.Options{Options: j.solverOptions(portfolio.Options{Seed: j.seed, Parameters: j.parameters}, found.formula.Bytes()), Minimal: j.minimal}
	opts.Notice = j.report.notice
	opts.Found = func(smaller core.Core) {
		latest.Store(&foundCore{core.Outcome{Status: cnf.Unsatisfiable, Core: smaller}, found.formula})
		j.report.update(func() {
			j.report.progress(func() string { return "a core of " + humanize.Comma(int64(len(smaller.Clauses))) + " clauses" })
		})
	}
	found.Outcome, err = core.Find(j.ctx, found.formula, opts)
	return found, err
}

// writeCore prints an "s" line unless the core itself goes to standard output,
// which is then a formula as it stands.
func (j coreJob) writeCore(file *output.File, found foundCore) error {
	hasCore := found.Status == cnf.Unsatisfiable
	write := func(w io.Writer) error { return found.Core.Write(w, found.formula) }
	if hasCore {
		if err := file.Fill(write); err != nil {
			return err
		}
	}
	if found.Reason != nil {
		j.stdout.KeepWhole()
	}
	return j.report.finish(func() error {
		if hasCore && file == nil {
			return write(j.report.out)
		}
		_, err := fmt.Fprintln(j.report.out, "s", found.Status)
		return err
	})
}
