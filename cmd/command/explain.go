package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/explain"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
	"github.com/psat/psat/portfolio"
)

var explainCommand = &command{
	name:    "psat explain",
	summary: "show a worker's derivation, step by step",
	usage:   "psat explain [options] [FILE]",
	description: `One worker searches the formula as it is. By default it runs CDCL and decides
the lowest variable, true first. Variables go by the names in "c var 1 name"
comments, as psat logic tseitin writes them.

The exit code is 10 for satisfiable, 20 for unsatisfiable, 0 if the run was cut
and 1 for an error.

Examples:
  psat explain --decide 3,5 f.cnf
  psat explain --algorithm dpll --heuristic jw --html run.html f.cnf
  psat explain --conflict 1000 --graph conflict.dot big.cnf.xz`,
	takesStrategy: true,
	newOptions:    func() commandOptions { return new(explainOptions) },
}

type explainOptions struct {
	limits
	formulaInput
	worker portfolio.Options
	// The literals are read once the names are known.
	order, decide           string
	steps                   int
	conflict                int64
	graph, refutation, page string
	force                   bool
}

func (o *explainOptions) table() []option {
	return []option{
		timeOption(&o.timeout), memoryOption(&o.memory), noMinimizeOption(&o.worker.NoMinimize), noPureOption(&o.worker.NoPure), seedOption(&o.worker.Seed),
		setOption(&o.worker.Parameters), strictOption(&o.strict), relaxedOption(&o.strict), forceOption(&o.force),
		{
			name: "algorithm", value: "NAME", help: "enumerate, dpll or cdcl (the default)",
			set: into(single(parseAlgorithm), &o.worker.Algorithms),
		},
		{
			name: "heuristic", value: "NAME", help: "the decision heuristic (default: order)",
			set: into(single(parseHeuristic), &o.worker.Heuristics),
		},
		{
			name: "restart", value: "NAME", help: "the restart policy (default: the heuristic's own)",
			set: into(single(parseRestart), &o.worker.Restarts),
		},
		{
			name: "phase", value: "NAME", help: "the way to choose a decision's value (default: the heuristic's own)",
			set: into(single(parsePhase), &o.worker.Phases),
		},
		{
			name: "learn", value: "NAME", help: "first-uip (the default) or decision",
			set: into(single(parseLearn), &o.worker.Learning),
		},
		{
			name: "backtrack", value: "NAME", help: "jump, chronological or mixed (the default)",
			set: into(single(parseBacktrack), &o.worker.Backtracking),
		},
		{
			name: "order", value: "LITERALS", help: "the order of the variables and their first signs, by number or name; it breaks a heuristic's ties",
			set: path(&o.order),
		},
		{
			name: "decide", value: "LITERALS", help: "the first decisions, by number or name",
			set: path(&o.decide),
		},
		{
			name: "steps", value: "N", help: fmt.Sprintf("cut the derivation after N steps (default: %d)", explain.DefaultSteps),
			set: into(countUpTo(maxSteps), &o.steps),
		},
		{
			name: "conflict", value: "N", help: "start at the N-th conflict",
			set: func(value string) (err error) {
				o.conflict, err = parseCount(value, 1, math.MaxUint32)
				return err
			},
		},
		{
			name: "graph", value: "FILE", help: "write the implication graph of that conflict, or of the first, as DOT",
			set: path(&o.graph),
		},
		{
			name: "refutation", value: "FILE", help: "run to the end, and write the resolution graph as DOT",
			set: path(&o.refutation),
		},
		{
			name: "html", value: "FILE", help: "write a page that steps through the run, with its graphs",
			set: path(&o.page),
		},
	}
}

func (o *explainOptions) complete(files []string, _ map[string]bool) error {
	if len(files) > 1 {
		return errors.New("psat explain takes one formula")
	}
	o.takeFirst(files)
	return checkRoster(&o.worker)
}

type explainJob struct {
	*job
	*explainOptions
}

const maxSteps = 100_000

func (o *explainOptions) run(p *process) (exitCode int, err error) {
	p.outputs.Force = o.force
	j := explainJob{p.newSolvingJob(o.limits, o.worker.Jobs, reportOptions{reportStyle: reportStyle{quiet: true}, input: o.input}), o}
	input, err := j.open(j.input)
	if err != nil {
		return exitError, err
	}
	graph, err := j.outputs.Create(output.Kind{Role: "graph"}, j.graph)
	if err != nil {
		return exitError, err
	}
	refutation, err := j.outputs.Create(output.Kind{Role: "refutation"}, j.refutation)
	if err != nil {
		return exitError, err
	}
	page, err := j.outputs.Create(output.Kind{Role: "page"}, j.page)
	if err != nil {
		return exitError, err
	}
	d, err := stop.Await(j.watch, lastGrace/2, func() (*explain.Derivation, error) { return j.derive(input) })
	if err != nil {
		return exitError, err
	}
	if len(d.Unused) > 0 {
		j.report.warn("not decided, for having a value already, being in no clause or coming too late: " + d.Names.List(d.Unused))
	}
	defer j.watch.Hold()()
	return int(d.Status), cmp.Or(
		j.writeGraph(d, "graph", graph, d.FirstGraph, fmt.Sprintf("the run has no conflict %d", max(j.conflict, 1))),
		j.writeGraph(d, "refutation", refutation, d.ResolutionGraph, whyNoRefutation(d)),
		page.Fill(func(w io.Writer) error {
			return d.WritePage(w, inputName(j.input), strings.ReplaceAll(formatWorker(d.Strategy), ",", ", "))
		}),
		j.report.finish(func() error { return d.WriteTable(j.report.out) }),
	)
}

func (j explainJob) derive(input source) (*explain.Derivation, error) {
	x := explain.Options{Names: explain.Names{}, Budget: j.budget, Steps: j.steps, From: j.conflict}
	f, err := j.read(input, j.strict, func(opts *cnf.ReadOptions, reserve reserveFunc) {
		const bytesPerName = 192 // in two maps
		opts.Label = func(v cnf.Var, name string) {
			if _, named := x.Names[v]; named || reserve(bytesPerName+int64(len(name))) {
				x.Names[v] = name
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if x.Order, err = x.Names.Parse(j.order); err != nil {
		return nil, fmt.Errorf("--order: %w", err)
	}
	if x.Decide, err = x.Names.Parse(j.decide); err != nil {
		return nil, fmt.Errorf("--decide: %w", err)
	}
	worker := j.withLimits(j.worker)
	worker.Order = []cnf.Lit{}   // makes the fixed order the default
	roster, _ := worker.Roster() // complete has checked it
	x.Strategy, x.UntilConflict, x.UntilRefuted = roster[0], j.graph != "", j.refutation != ""
	return explain.Run(j.ctx, f, x)
}

func whyNoRefutation(d *explain.Derivation) string {
	switch {
	case d.Status == cnf.Satisfiable:
		return "the formula is satisfiable"
	case d.Reason != nil:
		return d.Reason.Error()
	}
	return fmt.Sprintf("the run takes more than %d resolution steps; psat core gives a core of any size", explain.MaxResolutions)
}

// writeGraph writes one that only says why, if there is none. That replaces no file if the run was stopped.
func (j explainJob) writeGraph(d *explain.Derivation, role string, file *output.File, graph func() *explain.Graph, whyNone string) error {
	if file == nil {
		return nil
	}
	if g := graph(); g != nil {
		return file.Fill(g.WriteDOT)
	}
	j.report.warn(fmt.Sprintf("no %s: %s", role, whyNone))
	if d.Reason != nil && file.Replaces() {
		return nil
	}
	return file.Fill((&explain.Graph{Title: whyNone}).WriteDOT)
}
