package simplify

import "slices"

// A binary clause is redundant if a longer chain of binary clauses makes the same
// implication. See Heule, Järvisalo and Biere, "Clause Elimination Procedures for
// CNF Formulas", LPAR 2010.

func (r *round) reduceTransitive() {
	g := r.buildGraph()
	var reached []lit
	r.eachPending(Transitive, func(v variable) {
		reached = r.reduceFrom(&g, v.Positive(), reached[:0])
		reached = r.reduceFrom(&g, v.Positive().Not(), reached[:0])
	})
	g.release(&r.memory)
}

// eachPending gives a technique the variables that it has not seen, for as long
// as it has ticks. Once it has seen all, the next round starts over.
func (r *round) eachPending(t Techniques, work func(variable)) {
	for v := range variable(len(r.vars)) {
		if !r.mayGoOn() {
			return
		}
		if state := &r.vars[v]; state.pending&t != 0 && r.occurs(v) {
			state.pending &^= t
			work(v)
		}
	}
	r.markAllPending(t)
}

// reduceFrom follows the edges of a literal in turn, and drops those whose end is
// reached already; then the same in the other order.
func (r *round) reduceFrom(g *graph, source lit, reached []lit) []lit {
	edges := g.from(source)
	if len(edges) < 2 {
		return reached
	}
	for range 2 {
		limit := r.ticks + r.tuning.TransitiveTicks
		for _, e := range edges {
			if r.is(e.clause, isGarbage) {
				continue
			} else if g.marks.has(e.to) {
				r.next.Tally.Transitive++
				r.remove(e.clause)
				continue
			}
			g.marks.set(e.to)
			reached = append(reached, e.to)
			for i := len(reached) - 1; i < len(reached) && r.ticks < limit; i++ {
				reached = r.step(g, reached[i], source, reached)
			}
		}
		for _, l := range reached {
			g.marks.unset(l)
		}
		reached = reached[:0]
		slices.Reverse(edges)
	}
	return reached
}

// step marks what l implies. It keeps off the source's variable, so that no chain
// runs through the clause that it is to replace.
func (r *round) step(g *graph, l, source lit, reached []lit) []lit {
	r.spend(1 + len(g.from(l))/4)
	for _, e := range g.from(l) {
		if !g.marks.has(e.to) && e.to.Var() != source.Var() && !r.is(e.clause, isGarbage) {
			g.marks.set(e.to)
			reached = append(reached, e.to)
			r.ticks++
		}
	}
	return reached
}
