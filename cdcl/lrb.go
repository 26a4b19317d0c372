package cdcl

import "github.com/psat/psat/internal/sys/mem"

// lrb, learning rate branching, rewards each variable as it loses its value: with the share of
// the clauses learnt meanwhile in which it took part, or in whose reasons it was. The scores of
// unassigned variables decay. See Liang, Ganesh, Poupart and Czarnecki, "Learning Rate Based
// Branching Heuristic for SAT Solvers", SAT 2016.
//
// To make that decay free, the score of an unassigned variable is stored times a scale that
// grows with each conflict, as in VSIDS.
type lrb struct {
	bandit
	plays  []play // by variable
	learnt int64  // clauses
	scale  float64
}

// play is a variable's present assignment.
type play struct {
	// active is false until the assignment has been seen.
	active bool
	// since and marked count learnt clauses: at the assignment, and at its last mark.
	since, marked int64
	// credits count the clauses in which it took part, and those on whose reason side it was.
	credits int64
}

func newLRB(s *Solver) decider {
	return &lrb{bandit: newBandit(s), plays: mem.Alloc[play](&s.memory, len(s.trail.states)), scale: 1}
}

func (h *lrb) startPlays() {
	for _, l := range h.unseen() {
		*at(h.plays, l.Var()) = play{active: true, since: h.learnt}
		*at(h.scores, l.Var()) = flushed(*at(h.scores, l.Var()) / h.scale)
	}
}

func (h *lrb) next() lit { return h.choose() }

func (h *lrb) bump(analyzed []variable, learnt []lit) {
	h.startPlays()
	h.learnt++
	for _, v := range analyzed {
		at(h.plays, v).credits++
	}
	h.creditReasonSide(learnt)
	h.scale /= h.s.tuning.LRBLocality
	if h.scale > maxActivity {
		h.rescale()
	}
}

func (h *lrb) creditReasonSide(learnt []lit) {
	for _, l := range learnt {
		at(h.plays, l.Var()).marked = h.learnt
	}
	for _, l := range learnt {
		state := h.s.trail.state(l)
		if state.kind == byNothing {
			continue
		}
		h.s.stats.Ticks++
		for _, other := range h.s.antecedents(state) {
			if p := at(h.plays, other.Var()); p.marked != h.learnt {
				p.marked = h.learnt
				p.credits++
			}
		}
	}
}

func (h *lrb) rescale() {
	for v := range h.s.trail.variables() {
		h.scores[v] = h.score(v)
	}
	h.scale = 1
	h.heap.rerank(h.ranked)
}

func (h *lrb) unassign(from int, to level) {
	h.startPlays()
	t, step := &h.s.trail, h.step(h.s.stats.Conflicts)
	h.counted = from
	for _, l := range t.lits[from:] {
		if t.state(l).level <= to {
			h.counted++
			continue
		}
		p, score := at(h.plays, l.Var()), at(h.scores, l.Var())
		if interval := h.learnt - p.since; interval > 0 {
			*score = (1-step)**score + step*float64(p.credits)/float64(interval)
		}
		*score *= h.scale
		p.active = false
		h.markStale(l.Var())
	}
}

func (h *lrb) score(v variable) float64 {
	if h.plays[v].active {
		return h.scores[v]
	}
	return flushed(h.scores[v] / h.scale)
}

func (h *lrb) scoreOf(l lit) (float64, bool) { return h.score(l.Var()), !l.Negative() }
