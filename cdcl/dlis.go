package cdcl

import "github.com/psat/psat/internal/sys/mem"

// dlis, the dynamic largest individual sum, decides the literal that occurs in
// most of the input's clauses that are not yet satisfied. See Marques-Silva,
// "The Impact of Branching Heuristics in Propositional Satisfiability
// Algorithms", EPIA 1999.
type dlis struct {
	s *Solver
	tally
	// The heap's ranks are upper bounds, corrected when they reach the top.
	// Variables whose count may have outgrown their rank wait in stale.
	heap    heap
	stale   []variable
	isStale []bool
}

func newDLIS(s *Solver) decider {
	vars := s.trail.variables()
	h := &dlis{
		s: s, tally: s.newTally(), heap: newHeap(&s.memory, vars),
		stale: mem.Alloc[variable](&s.memory, int(vars))[:0], isStale: mem.Alloc[bool](&s.memory, int(vars)),
	}
	h.heap.rerank(h.ranked)
	return h
}

func (h *dlis) ranked(v variable) ranked {
	return rank(max(*at(h.counts, v.Positive()), *at(h.counts, v.Positive().Not())), v)
}

func (h *dlis) next() lit {
	h.s.stats.Ticks += h.catchUp(h.s.trail.lits)
	for _, v := range h.stale {
		h.isStale[v] = false
		if now := h.ranked(v); !h.s.trail.assigned(v) && (!h.heap.has(v) || now.rank() > h.heap.rankOf(v)) {
			h.heap.raise(now)
		}
	}
	h.stale = h.stale[:0]
	for {
		h.s.stats.Ticks++
		v := h.heap.top().Var()
		switch now := h.ranked(v); {
		case h.s.trail.assigned(v):
			h.heap.pop()
		case now != h.heap.top():
			h.heap.siftDown(1, now)
		default:
			return h.s.phases.better(v, float64(h.counts[v.Positive()]), float64(h.counts[v.Positive().Not()]))
		}
	}
}

func (h *dlis) scoreOf(l lit) (float64, bool) { return float64(h.counts[l]), true }

func (h *dlis) bump([]variable) {}

func (h *dlis) unassign(from int) {
	h.undo(from, func(l lit) { h.markStale(l.Var()) })
	for _, l := range h.s.trail.lits[from:] {
		h.markStale(l.Var())
	}
}

func (h *dlis) markStale(v variable) {
	if !*at(h.isStale, v) {
		*at(h.isStale, v) = true
		h.stale = append(h.stale, v)
	}
}
