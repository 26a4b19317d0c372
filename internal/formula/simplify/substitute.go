package simplify

import (
	"math"
	"slices"

	"github.com/psat/psat/internal/sys/mem"
)

// Literals on a cycle of binary implications are equal, and one can stand for
// all. See Aspvall, Plass and Tarjan, "A Linear-Time Algorithm for Testing the
// Truth of Certain Quantified Boolean Formulas", IPL 1979.

// find returns the literal that stands for l.
func (r *round) find(l lit) lit {
	for {
		equal := r.state(l).equal ^ l&1
		if equal == l {
			return l
		}
		l = equal
	}
}

// merge makes one literal of two that imply each other by unit propagation.
func (r *round) merge(a, b lit) bool {
	gone, merged := r.equate(a, b)
	if merged && !r.refuted {
		r.rewriteClausesOf(gone)
	}
	return merged
}

// equate is merge, but leaves the clauses of the variable that goes to the caller. The
// one in more clauses stays, which bounds the rewriting.
func (r *round) equate(a, b lit) (gone variable, merged bool) {
	a, b = r.find(a), r.find(b)
	if a == b || r.refuted || r.values[a] != unassigned || r.values[b] != unassigned {
		return 0, false
	} else if a == b.Not() {
		r.derive([]lit{a})
		r.refute()
		return 0, true
	}
	if !r.state(a).frozen && (r.state(b).frozen || r.countBoth(a.Var()) < r.countBoth(b.Var())) {
		a, b = b, a
	}
	if r.state(b).frozen {
		return 0, false
	}
	// Workers need these two to rewrite their learnt clauses.
	for _, pair := range [...][2]lit{{b, a.Not()}, {b.Not(), a}} {
		r.logAdd(pair[:]...)
		r.retire(pair[:]...)
		r.setAside(pair[0], pair[:]...)
	}
	r.state(b).equal = a ^ b&1
	r.state(a).pending = All
	r.next.Merges = append(r.next.Merges, Merge{Var: r.state(b).name, Into: r.export(a ^ b&1)[0]})
	r.next.Tally.Substituted++
	return b.Var(), true
}

func (r *round) substitute() {
	g := r.buildGraph()
	pairs := r.findEqualPairs(&g)
	g.release(&r.memory)
	// Rewriting last spares a long clause from being copied for each literal.
	var merged []variable
	for _, pair := range pairs {
		if gone, ok := r.equate(pair[0], pair[1]); ok {
			merged = append(merged, gone)
		}
	}
	for i := 0; i < len(merged) && !r.refuted; i++ {
		r.rewriteClausesOf(merged[i])
	}
}

// visit is a literal on the path of a depth-first search.
type visit struct {
	lit   lit
	edge  uint32 // the next to follow
	order uint32 // in which it was reached
}

// findEqualPairs is Tarjan's search for strongly connected components.
func (r *round) findEqualPairs(g *graph) (pairs [][2]lit) {
	const done = math.MaxUint32
	lowest := mem.Alloc[uint32](&r.memory, int(r.literals()))
	defer mem.Free(&r.memory, lowest)
	var path []visit
	var open []lit
	var clock uint32
	enter := func(l lit) {
		clock++
		lowest[l], path, open = clock, append(path, visit{l, g.starts[l], clock}), append(open, l)
	}
	for root := range r.literals() {
		if lowest[root] == 0 && len(g.from(root)) > 0 {
			enter(root)
		}
		for len(path) > 0 {
			r.spend(1)
			top := &path[len(path)-1]
			if top.edge < g.starts[top.lit+1] {
				if to := g.edges[top.edge].to; lowest[to] == 0 {
					enter(to)
				} else {
					lowest[top.lit] = min(lowest[top.lit], lowest[to])
					top.edge++
				}
				continue
			}
			path = path[:len(path)-1]
			if lowest[top.lit] < top.order {
				continue
			}
			start := len(open) - 1
			for open[start] != top.lit {
				start--
			}
			// Of a component and its mirror image, one is enough.
			wanted := !slices.Min(open[start:]).Negative()
			for _, l := range open[start:] {
				lowest[l] = done
				if wanted && l != top.lit {
					pairs = append(pairs, [2]lit{top.lit, l})
				}
			}
			open = open[:start]
		}
	}
	return pairs
}
