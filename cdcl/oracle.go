package cdcl

import (
	"context"
	"math"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// oracle is a worker on a formula so small that it needs no stopping.
type oracle struct {
	*Solver
	reported int64 // ticks
}

// NewOracle is for psat's own packages, and no part of the API.
func NewOracle(f *cnf.Formula, proof worker.Proof, conflicts int64) worker.Oracle {
	t := defaultTuning
	t.spareWatches = 1
	opts := Options{Strategy: Strategy{Heuristic: "vmtf", Phase: "random"}, MaxConflicts: conflicts, Proof: proof}
	s, err := newTuned(context.Background(), f, settings{Options: opts}, t)
	if err != nil {
		panic(err)
	}
	const setUpTicks = 500
	return &oracle{Solver: s, reported: -int64(setUpTicks + 4*f.Literals())}
}

func (o *oracle) Solve(assumptions ...cnf.Lit) (status cnf.Status, ticks int64) {
	o.backtrack(0)
	if o.assume(assumptions) == nil {
		o.limits = limitsFrom(&o.stats, &o.opts)
		status, _ = o.search(math.MaxInt64)
	}
	ticks, o.reported = o.stats.Ticks-o.reported, o.stats.Ticks
	return status, ticks + int64(len(o.trail.lits))
}

func (o *oracle) Holds(external cnf.Lit) bool {
	l, used := o.numbering.internal(external)
	return used && o.trail.value(l) == isTrue
}
