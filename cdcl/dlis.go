package cdcl

// dlis, the dynamic largest individual sum, decides the literal that occurs in most of the
// input's clauses that are not yet satisfied. DLCS, the dynamic largest combined sum, decides
// the variable that does, with the sign that occurs more. See Marques-Silva, "The Impact of
// Branching Heuristics in Propositional Satisfiability Algorithms", EPIA 1999.
type dlis struct {
	s *Solver
	tally
	lazyHeap
	combined bool
}

func newDLIS(s *Solver) decider { return newLargestSum(s, false) }

func newDLCS(s *Solver) decider { return newLargestSum(s, true) }

func newLargestSum(s *Solver, combined bool) *dlis {
	h := &dlis{s: s, tally: s.newTally(), lazyHeap: newLazyHeap(&s.memory, s.trail.variables()), combined: combined}
	h.heap.rerank(h.ranked)
	return h
}

func (h *dlis) ranked(v variable) ranked {
	positive, negative := *at(h.counts, v.Positive()), *at(h.counts, v.Positive().Not())
	if h.combined {
		return rank(positive+negative, v)
	}
	return rank(max(positive, negative), v)
}

func (h *dlis) next() lit {
	h.s.stats.Ticks += h.catchUp(h.s.trail.lits)
	v, ticks := h.best(&h.s.trail, h.ranked)
	h.s.stats.Ticks += ticks
	return h.s.phases.better(v, float64(h.counts[v.Positive()]), float64(h.counts[v.Positive().Not()]))
}

func (h *dlis) scoreOf(l lit) (float64, bool) {
	if h.combined {
		return float64(h.ranked(l.Var()).rank()), !l.Negative()
	}
	return float64(h.counts[l]), true
}

func (h *dlis) bump([]variable, []lit) {}

func (h *dlis) unassign(from int, _ level) {
	h.undo(from, func(l lit) { h.markStale(l.Var()) })
	h.giveBack(h.s.trail.lits[from:])
}
