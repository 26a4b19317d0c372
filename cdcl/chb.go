package cdcl

import "github.com/psat/psat/internal/sys/mem"

// chb, conflict history-based branching, rewards each variable as it gets a value: the more, the
// more recently it took part in a conflict, and fully only if the propagation ends in one. See
// Liang, Ganesh, Poupart and Czarnecki, "Exponential Recency Weighted Average Branching
// Heuristic for SAT Solvers", AAAI 2016.
type chb struct {
	bandit
	lastConflict []int64 // by variable
	// conflicts is the worker's count as the unseen literals were assigned.
	conflicts int64
}

func newCHB(s *Solver) decider {
	h := &chb{bandit: newBandit(s), lastConflict: mem.Alloc[int64](&s.memory, len(s.trail.states)), conflicts: s.stats.Conflicts}
	for v := range h.lastConflict {
		h.lastConflict[v] = h.conflicts
	}
	return h
}

func (h *chb) reward() {
	multiplier, step := h.s.tuning.CHBMultiplier, h.step(h.conflicts)
	if h.s.stats.Conflicts > h.conflicts {
		multiplier = 1
	}
	for _, l := range h.unseen() {
		score, age := at(h.scores, l.Var()), h.conflicts-*at(h.lastConflict, l.Var())
		*score = flushed((1-step)**score + step*multiplier/float64(age+1))
	}
	h.conflicts = h.s.stats.Conflicts
}

func (h *chb) next() lit {
	h.reward()
	return h.choose()
}

func (h *chb) bump(analyzed []variable, _ []lit) {
	h.reward()
	for _, v := range analyzed {
		*at(h.lastConflict, v) = h.conflicts
	}
}

func (h *chb) unassign(from int, to level) {
	h.reward()
	t := &h.s.trail
	h.giveBack(t.lits[from:])
	h.counted = from
	for _, l := range t.lits[from:] {
		h.counted += int(oneIf(t.state(l).level <= to))
	}
}

func (h *chb) score(v variable) float64 { return h.scores[v] }

func (h *chb) scoreOf(l lit) (float64, bool) { return h.score(l.Var()), !l.Negative() }
