// Package explain runs one real worker and writes down what it does, as a derivation
// in the rules of Nieuwenhuis, Oliveras and Tinelli, "Solving SAT and SAT Modulo
// Theories", JACM 2006, with the Conflict and Explain rules of Krstić and Goel,
// "Architecting Solvers for SAT Modulo Theories", FroCoS 2007.
//
// The worker tells of its assignments, conflicts and learnt clauses. The resolution
// steps between a conflict and its learnt clause are worked out here from the reasons,
// and must end in exactly the worker's clause.
package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
	"github.com/psat/psat/internal/worker"
)

// Rule is a kind of step.
type Rule string

// The rules of DPLL, and then those that CDCL adds.
const (
	Propagate Rule = "Propagate"
	Pure      Rule = "Pure"
	Decide    Rule = "Decide"
	Backtrack Rule = "Backtrack"
	Fail      Rule = "Fail"
	Conflict  Rule = "Conflict"
	Explain   Rule = "Explain"
	Learn     Rule = "Learn"
	Backjump  Rule = "Backjump"
	Forget    Rule = "Forget"
	Restart   Rule = "Restart"
)

const (
	// DefaultSteps is where a derivation is cut.
	DefaultSteps = 500
	// MaxResolutions is the size of the largest refutation that is kept, in steps
	// over the whole run.
	MaxResolutions = 100_000

	keptTrail  = 200 // literals for each step
	keptScores = 12
)

// Options say what to run, and which part of it to write down.
type Options struct {
	cdcl.Strategy
	Order []cnf.Lit
	// Decide are the first decisions. One that has a value by its turn is passed over.
	Decide []cnf.Lit
	Names  Names
	// Steps is the most steps to keep, by default DefaultSteps.
	Steps int
	// From, if positive, is the conflict with which they start.
	From int64
	// The run goes on past the last step until it has the graph of that conflict, or
	// else of the first, if UntilConflict is set, and to its end if UntilRefuted is.
	UntilConflict, UntilRefuted bool
	// Budget is charged with the worker and the derivation. Without room the run ends as at a limit.
	Budget *mem.Budget
}

// Entry is a literal on the trail.
type Entry struct {
	Lit      cnf.Lit
	Level    int
	Decision bool
	// Early says that it stands among the literals of a higher level.
	Early bool
}

// Score is what the heuristic makes of a literal.
type Score struct {
	Lit   cnf.Lit
	Value float64
}

// Step is a rule's application, with the state after it.
type Step struct {
	Rule Rule
	// Lit is the literal that was assigned, or that Explain removed from the conflict clause.
	Lit cnf.Lit
	// Clause is the one responsible, if any.
	Clause *Clause
	// Trail is the end of the trail, which has Hidden more literals before it.
	Trail  []Entry
	Hidden int
	// Conflict is the conflict clause, if there is one.
	Conflict *Clause
	// About is the number of the conflict that the step deals with, or 0.
	About int64
	// Scores are the best behind a decision, and Dictated says that Options.Decide made it.
	Scores   []Score
	Dictated bool
}

// Derivation is the part of a run that was written down.
type Derivation struct {
	Options
	Formula *cnf.Formula
	Steps   []Step
	// Cut says that steps are missing at the end, and Conflicts how many began before that.
	Cut       bool
	Conflicts int64
	// Unused are the literals of Options.Decide that were passed over or never reached.
	Unused []cnf.Lit
	// Status is unknown if the run was stopped, for the Reason unless it was only cut.
	Status cnf.Status
	Reason error
	Model  *cnf.Model
	// Graphs holds the implication graphs by the conflicts' numbers.
	Graphs map[int64]*Graph
	// Refutation is the empty clause, if its derivation was not too large to keep.
	Refutation *Clause
}

var errEnough = errors.New("the derivation is long enough")

// Run solves the formula as it is, unsimplified. The end of ctx is no error.
func Run(ctx context.Context, f *cnf.Formula, opts Options) (*Derivation, error) {
	opts.Steps, opts.Heuristic = cmp.Or(opts.Steps, DefaultSteps), cmp.Or(opts.Heuristic, "order")
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	d := &Derivation{Options: opts, Formula: f, Graphs: map[int64]*Graph{}}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if !opts.Budget.Reserve(mem.SizeOf[inputClause]() * int64(f.Len())) {
		d.Reason = cdcl.ErrMemory
		return d, nil
	}
	r := newRecorder(d, func() { cancel(errEnough) })
	// Even an empty order sends ties to the lowest variable, as one would on paper.
	solver, err := cdcl.New(ctx, f, cdcl.Options{Internal: &worker.Setup{Observer: r}, Strategy: opts.Strategy, Memory: opts.Budget, Order: append([]cnf.Lit{}, opts.Order...)})
	status := cnf.Unknown
	if err == nil {
		status, err = solver.Solve(ctx)
	}
	switch {
	case errors.Is(err, worker.ErrHeuristic):
		return nil, err
	case r.stopped: // whatever the worker found before it noticed
	case status == cnf.Unsatisfiable:
		d.Reason = r.fail()
		if d.Reason == nil {
			d.Status = status
		}
	case status == cnf.Satisfiable:
		d.Status, d.Model = status, solver.Model()
		r.check(f.Check(d.Model))
	default:
		d.Reason = err
	}
	if r.fault != nil {
		return nil, fmt.Errorf("internal error: %w", r.fault)
	}
	d.Unused = append(d.Unused, r.dictated...)
	return d, nil
}

// FirstGraph returns the implication graph of the conflict From, or else of the first.
func (d *Derivation) FirstGraph() *Graph { return d.Graphs[max(d.From, 1)] }
