package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/explain"
	"github.com/psat/psat/internal/sys/output"
	"github.com/psat/psat/internal/sys/stop"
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
	options: slices.Concat(only("time", "memory", "seed", "no-minimize", "no-pure", "strict", "relaxed", "force"), explainOptions),
	topics:  strategyTopics(),
	files: func(_ *config, files []string) error {
		if len(files) > 1 {
			return errors.New("psat explain takes one formula")
		}
		return nil
	},
	run: runExplain,
}

// explanation is what the command line of psat explain adds to the worker's settings.
type explanation struct {
	explain.Options
	// The literals are read once the names are known.
	order, decide           string
	graph, refutation, page string
}

var explainOptions = []option{
	{
		name: "algorithm", value: "NAME", help: "enumerate, dpll or cdcl (the default)",
		set: into(single(parseAlgorithm), func(c *config) *[]cdcl.Algorithm { return &c.Algorithms }),
	},
	{
		name: "heuristic", value: "NAME", help: "the decision heuristic (default: order)",
		set: into(single(parseHeuristic), func(c *config) *[]cdcl.Heuristic { return &c.Heuristics }),
	},
	{
		name: "restart", value: "NAME", help: "the restart policy (default: the heuristic's own)",
		set: into(single(parseRestart), func(c *config) *[]cdcl.Restart { return &c.Restarts }),
	},
	{
		name: "phase", value: "NAME", help: "the way to choose a decision's value (default: the heuristic's own)",
		set: into(single(parsePhase), func(c *config) *[]cdcl.Phase { return &c.Phases }),
	},
	{
		name: "learn", value: "NAME", help: "first-uip (the default) or decision",
		set: into(single(parseLearn), func(c *config) *[]cdcl.Learn { return &c.Learning }),
	},
	{
		name: "backtrack", value: "NAME", help: "jump, chronological or mixed (the default)",
		set: into(single(parseBacktrack), func(c *config) *[]cdcl.Backtrack { return &c.Backtracking }),
	},
	{
		name: "order", value: "LITERALS", help: "the order of the variables and their first signs, by number or name; it breaks a heuristic's ties",
		set: path(func(c *config) *string { return &c.explanation.order }),
	},
	{
		name: "decide", value: "LITERALS", help: "the first decisions, by number or name",
		set: path(func(c *config) *string { return &c.explanation.decide }),
	},
	{
		name: "steps", value: "N", help: fmt.Sprintf("cut the derivation after N steps (default: %d)", explain.DefaultSteps),
		set: into(countUpTo(maxSteps), func(c *config) *int { return &c.explanation.Steps }),
	},
	{
		name: "conflict", value: "N", help: "start at the N-th conflict",
		set: func(c *config, value string) (err error) {
			c.explanation.From, err = parseCount(value, 1, math.MaxUint32)
			return err
		},
	},
	{
		name: "graph", value: "FILE", help: "write the implication graph of that conflict, or of the first, as DOT",
		set: path(func(c *config) *string { return &c.explanation.graph }),
	},
	{
		name: "refutation", value: "FILE", help: "run to the end, and write the resolution graph as DOT",
		set: path(func(c *config) *string { return &c.explanation.refutation }),
	},
	{
		name: "html", value: "FILE", help: "write a page that steps through the run, with its graphs",
		set: path(func(c *config) *string { return &c.explanation.page }),
	},
}

const maxSteps = 100_000

func runExplain(j *job) (exitCode int, err error) {
	x := &j.explanation
	j.quiet = true
	input, err := j.open(j.input)
	if err != nil {
		return exitError, err
	}
	graph, err := j.outputs.Create(output.Kind{Role: "graph"}, x.graph)
	if err != nil {
		return exitError, err
	}
	refutation, err := j.outputs.Create(output.Kind{Role: "refutation"}, x.refutation)
	if err != nil {
		return exitError, err
	}
	page, err := j.outputs.Create(output.Kind{Role: "page"}, x.page)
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
		j.writeGraph(d, "graph", graph, d.FirstGraph, fmt.Sprintf("the run has no conflict %d", max(x.From, 1))),
		j.writeGraph(d, "refutation", refutation, d.ResolutionGraph, whyNoRefutation(d)),
		page.Fill(func(w io.Writer) error {
			return d.WritePage(w, j.inputName(), strings.ReplaceAll(formatWorker(d.Strategy), ",", ", "))
		}),
		j.report.finish(func() error { return d.WriteTable(j.report.out) }),
	)
}

func (j *job) derive(input source) (*explain.Derivation, error) {
	x := j.explanation
	x.Names, x.Budget = explain.Names{}, j.budget
	f, err := j.read(input, func(opts *cnf.ReadOptions, keep keeper) {
		const bytesPerName = 192 // in two maps
		opts.Label = func(v cnf.Var, name string) {
			if _, named := x.Names[v]; named || keep(bytesPerName+int64(len(name))) {
				x.Names[v] = name
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if x.Order, err = x.Names.Parse(x.order); err != nil {
		return nil, fmt.Errorf("--order: %w", err)
	}
	if x.Decide, err = x.Names.Parse(x.decide); err != nil {
		return nil, fmt.Errorf("--decide: %w", err)
	}
	j.Order = []cnf.Lit{}   // makes the fixed order the default
	roster, _ := j.Roster() // configure has checked it
	x.Strategy, x.UntilConflict, x.UntilRefuted = roster[0], x.graph != "", x.refutation != ""
	return explain.Run(j.ctx, f, x.Options)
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
func (j *job) writeGraph(d *explain.Derivation, role string, file *output.File, graph func() *explain.Graph, whyNone string) error {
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
