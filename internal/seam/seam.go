// Package seam carries the parts that psat's own packages fit into a worker. They
// travel in the context of cdcl.New, and so stay out of the public options.
package seam

import (
	"context"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/cluster/checkpoint"
	"github.com/psat/psat/internal/formula/simplify"
	"github.com/psat/psat/internal/specialist/gf2"
	"github.com/psat/psat/internal/trace"
)

// Parts are all optional.
type Parts struct {
	// Member is the worker's place in a team that simplifies its formula.
	Member *simplify.Member
	// Desk is for the checkpoints of a worker that learns.
	Desk *checkpoint.Desk
	// Observer is told of every step.
	Observer trace.Observer
	// Sideline takes turns with the search of a worker that learns.
	Sideline Sideline
	// Rambler, if positive, gives the worker a local search with so many times the usual budget.
	Rambler float64
	// Board, if set, is where workers trade phases.
	Board *Board
	// LookAhead, unless nil, is where the worker puts its own.
	LookAhead *LookAhead
	// Systems must hold as well as the clauses, which use all of their variables.
	// They go with neither a Member nor a proof.
	Systems []gf2.System
}

// LookAhead returns a variable on which to split the search under the assumptions,
// and how many variables those leave open. It is guided by the last calls of Solve.
// The variable is 0 if propagation refutes the assumptions or leaves none open.
type LookAhead func(ctx context.Context, assumptions ...cnf.Lit) (split cnf.Var, open int, err error)

// Sideline is other work on the same formula, on the worker's thread.
type Sideline interface {
	// Work is told the ticks of the search so far, and works for a few milliseconds
	// at most. It gives learn clauses that follow from the input, and returns the
	// ticks that it spent and those of the search at which it is next due.
	Work(searched int64, learn func(clause []cnf.Lit)) (spent, due int64)
	// Answered reports whether the search has become needless.
	Answered() bool
}

type key struct{}

// With returns a context for cdcl.New, and for nothing else.
func With(ctx context.Context, parts Parts) context.Context {
	return context.WithValue(ctx, key{}, parts)
}

// From returns the parts in a context.
func From(ctx context.Context) Parts {
	parts, _ := ctx.Value(key{}).(Parts)
	return parts
}
