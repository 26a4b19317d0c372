package simplify

import (
	"math"
	"slices"

	"github.com/psat/psat/internal/sys/mem"
)

// Literals on a cycle of binary implications are equal, and one can stand for
// all. See Aspvall, Plass and Tarjan, "A Linear-Time Algorithm for Testing the
// Truth of Certain Quantified Boolean Formulas", IPL 1979.

// equate makes one literal of two that imply each other by unit propagation, and reports
// whether it did. The one in more clauses stays, which bounds the rewriting that settle does.
func (r *round) equate(a, b lit) bool {
	a, b = r.find(a), r.find(b)
	if a == b || r.refuted || r.values[a] != unassigned || r.values[b] != unassigned {
		return false
	} else if a == b.Not() {
		r.derive([]lit{a})
		r.refute()
		return true
	}
	if !r.state(a).frozen && (r.state(b).frozen || r.countBoth(a.Var()) < r.countBoth(b.Var())) {
		a, b = b, a
	}
	if r.state(b).frozen {
		return false
	}
	// Workers need these two to rewrite their learnt clauses.
	for _, pair := range [...][2]lit{{b, a.Not()}, {b.Not(), a}} {
		r.logAdd(pair[:]...)
		r.retire(pair[:]...)
		r.setAside(pair[0], pair[:]...)
	}
	r.state(b).equal = a ^ b&1
	r.state(a).pending = All
	r.next.Merges = append(r.next.Merges, Merge{Var: r.state(b).name, Into: r.external(a ^ b&1)})
	r.next.Tally.Substituted++
	r.gone = append(r.gone, b.Var())
	return true
}

func (r *round) substitute() {
	g := r.buildGraph()
	pairs := r.findEqualPairs(&g)
	g.release(&r.memory)
	for _, pair := range pairs {
		r.equate(pair[0], pair[1])
	}
	r.spend(2 * len(pairs))
	r.settle()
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
