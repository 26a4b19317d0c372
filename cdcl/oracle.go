package cdcl

import (
	"context"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/formula/simplify"
)

// oracleConflicts limits each question that sweeping asks.
const oracleConflicts = 200

// oracle is a worker on a formula so small that it needs no stopping.
type oracle struct {
	*Solver
	reported int64 // ticks
}

func newOracle(f *cnf.Formula, proof simplify.Proof) simplify.Oracle {
	t := defaultTuning
	t.spareWatches = 1
	opts := Options{Strategy: Strategy{Heuristic: "vmtf", Phase: "random"}, MaxConflicts: oracleConflicts, Proof: proof}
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
		status = o.search()
	}
	ticks, o.reported = o.stats.Ticks-o.reported, o.stats.Ticks
	return status, ticks + int64(len(o.trail.lits))
}

func (o *oracle) Holds(external cnf.Lit) bool {
	l, used := o.numbering.internal(external)
	return used && o.trail.value(l) == isTrue
}
