package cdcl

import (
	"fmt"

	"github.com/psat/psat/internal/worker"
)

// A user's Decider or Restarter is given copies, and what it returns is checked. So it can
// slow the search down, but cannot make an answer wrong or keep one from coming.

type userDecider struct {
	s    *Solver
	user Decider
	vars []Var
	lits []Lit
}

// userScorer is scoring and scored too.
type userScorer struct {
	userDecider
	scorer Scorer
}

// misuse is the panic that ends a worker whose Decider has broken its contract.
type misuse struct{ error }

func refuse[Name ~string](name Name, complaint string) {
	panic(misuse{fmt.Errorf("%w: %s %s", worker.ErrHeuristic, name, complaint)})
}

func adaptDecider(s *Solver, user Decider) decider {
	if user == nil {
		refuse(s.opts.Heuristic, "has made no Decider")
	}
	if scorer, ok := user.(Scorer); ok {
		return &userScorer{userDecider{s: s, user: user}, scorer}
	}
	return &userDecider{s: s, user: user}
}

func (h *userDecider) next() lit {
	l, t := lit(h.user.Decide()), &h.s.trail
	if l.Var() >= t.variables() {
		refuse(h.s.opts.Heuristic, fmt.Sprintf("has decided variable %d, but there are only %d", l.Var(), t.variables()))
	}
	if t.assigned(l.Var()) {
		refuse(h.s.opts.Heuristic, fmt.Sprintf("has decided variable %d, which has a value", l.Var()))
	}
	return l
}

func (h *userDecider) bump(analyzed []variable, learnt []lit) {
	h.vars = h.vars[:0]
	for _, v := range analyzed {
		h.vars = append(h.vars, Var(v))
	}
	h.lits = appendPublic(h.lits[:0], learnt)
	h.user.Conflict(h.vars, h.lits)
}

func (h *userDecider) unassign(from int, to level) {
	t, lits := &h.s.trail, h.lits[:0]
	for _, l := range t.lits[from:] {
		if t.state(l).level > to {
			lits = append(lits, Lit(l))
		}
	}
	h.lits = lits
	h.user.Unassign(lits)
}

// score returns what a checkpoint can hold.
func (h *userScorer) score(v variable) float64 {
	if score := h.scorer.Score(Var(v)); score > 0 {
		return min(score, 1e30)
	}
	return 0
}

func (h *userScorer) scoreOf(l lit) (float64, bool) { return h.score(l.Var()), !l.Negative() }

// resume copies, since the Scorer may keep the slice, and the worker frees its own.
func (h *userScorer) resume(scores []float64) { h.scorer.SetScores(append([]float64{}, scores...)) }

type userRestarter struct {
	user   Restarter
	learnt bool // since the last restart
}

func adaptRestarter(s *Solver, user Restarter) restarter {
	if user == nil {
		refuse(s.opts.Restart, "has made no Restarter")
	}
	return &userRestarter{user: user}
}

func (r *userRestarter) conflict(glue int) {
	r.learnt = true
	r.user.Conflict(glue)
}

func (r *userRestarter) due() bool { return r.learnt && r.user.Due() }

func (r *userRestarter) restarted() {
	r.learnt = false
	r.user.Restarted()
}
