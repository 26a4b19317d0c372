// Package core finds a subset of an unsatisfiable formula's clauses that is
// unsatisfiable by itself.
package core

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/proof"
	"github.com/psat/psat/internal/proof/certify"
	"github.com/psat/psat/portfolio"
)

// Core is an unsatisfiable subset of a formula.
type Core struct {
	// Clauses are indices into the formula, from 0, in rising order.
	Clauses []int
	// Minimal says that no clause can be dropped.
	Minimal bool
}

// Options add to the portfolio's.
type Options struct {
	portfolio.Options
	// Minimal asks for a core from which no clause can be dropped.
	Minimal bool
	// Found is called with each core that is smaller than the last, and may keep it.
	Found func(Core)
}

// Outcome is what Find has achieved.
type Outcome struct {
	Status cnf.Status
	// Core is set if the status is cnf.Unsatisfiable.
	Core Core
	// Reason says why the status is cnf.Unknown, or the core not minimal as asked.
	Reason error
}

// trimGain is the share of its clauses that a core must lose to a proof for
// another proof to be worth more than testing the clauses one by one.
const trimGain = 0.1

// Find returns the clauses that a checked proof needs, and makes them minimal if
// asked to. When ctx ends, it returns the smallest core so far, if there is one.
func Find(ctx context.Context, f *cnf.Formula, opts Options) (Outcome, error) {
	if opts.Found == nil {
		opts.Found = func(Core) {}
	}
	var best Outcome
	for current := f; ; current = subset(f, best.Core.Clauses) {
		result, verdict, err := certify.Solve(ctx, current, opts.forSubset(f, current))
		switch {
		case err != nil:
			return Outcome{}, err
		case result.Status == cnf.Satisfiable && current != f:
			return Outcome{}, fmt.Errorf("internal error: a core of %d clauses is satisfiable", current.Len())
		case result.Status == cnf.Satisfiable:
			return Outcome{Status: cnf.Satisfiable}, nil
		case result.Status == cnf.Unknown:
			best.Reason = result.Reason
			return best, nil
		}
		clauses := verdict.Core()
		for i := 0; current != f && i < len(clauses); i++ {
			clauses[i] = best.Core.Clauses[clauses[i]]
		}
		best = Outcome{Status: cnf.Unsatisfiable, Core: Core{Clauses: clauses}}
		opts.Found(best.Core)
		if !opts.Minimal {
			return best, nil
		}
		if float64(len(clauses)) >= (1-trimGain)*float64(current.Len()) {
			return minimize(ctx, f, best.Core, opts)
		}
	}
}

// bytesPerIndex covers the lists of a core's clauses: the last one's, the next one's and the caller's.
const bytesPerIndex = 3 * 8

// forSubset returns the options for solving a part of f, or f itself, beside all else that is held.
func (o Options) forSubset(f, part *cnf.Formula) certify.Options {
	beside := bytesPerIndex * int64(part.Len())
	if part != f {
		beside += f.Bytes()
	}
	if o.Memory > 0 {
		o.Memory = max(o.Memory-beside, 1)
	}
	return certify.Options{Options: o.Options}
}

// pick yields the clauses with these indices, which rise, each with its place among them. They belong to f.
func pick(f *cnf.Formula, indices []int) iter.Seq2[int, []cnf.Lit] {
	return func(yield func(int, []cnf.Lit) bool) {
		place := 0
		for i, clause := range f.Clauses() {
			if place < len(indices) && indices[place] == i {
				if !yield(place, clause) {
					return
				}
				place++
			}
		}
	}
}

func subset(f *cnf.Formula, indices []int) *cnf.Formula {
	part := new(cnf.Formula)
	for _, clause := range pick(f, indices) {
		_ = part.Add(clause...) // it has passed Add before
	}
	return part
}

// Write writes the core as DIMACS. Before each clause stands a comment with its
// number in f, from 1.
func (c Core) Write(w io.Writer, f *cnf.Formula) error {
	out := bufio.NewWriterSize(w, 1<<16) // keeps its first error for Flush
	kind := "core, which may not be minimal"
	if c.Minimal {
		kind = "minimal core"
	}
	fmt.Fprintf(out, "c unsatisfiable %s: %d of %d clauses\np cnf %[4]d %[2]d\n", kind, len(c.Clauses), f.Len(), f.Vars())
	for i, clause := range pick(f, c.Clauses) {
		fmt.Fprintf(out, "c clause %d\n", c.Clauses[i]+1)
		if _, err := out.Write(proof.Text.AppendLemma(out.AvailableBuffer(), clause)); err != nil {
			return err
		}
	}
	return out.Flush()
}
