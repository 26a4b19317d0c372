package cdcl

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/worker"
)

// A worker with an Observer searches as any other, but leaves out what no rule of
// the calculus describes: lucky phases, vivification, shrinking, and every change to
// a clause in place. Its hooks cost the others a test for each propagation run,
// decision and conflict, and nothing for each literal.

// scored is a decider that can show what its last choice rested on.
type scored interface {
	// scoreOf reports false for a literal that has no score of its own.
	scoreOf(l lit) (score float64, ok bool)
}

func (s *Solver) observed() bool { return s.opts.Observer != nil }

// tellTrail reports the literals that were assigned since it was last called.
func (s *Solver) tellTrail() {
	t, observer := &s.trail, s.opts.Observer
	for ; s.told < len(t.lits); s.told++ {
		l := t.lits[s.told]
		switch state, external := t.state(l), s.numbering.export(l); state.kind {
		case byPurity:
			observer.Pure(external)
		case byFlip:
			observer.Flip(external)
		case byNothing:
			observer.Imply(external, []cnf.Lit{external})
		case byClause:
			observer.Imply(external, s.numbering.exportAll(s.antecedents(state)))
		default:
			observer.Imply(external, s.numbering.exportAll([]lit{l, state.data[0]}))
		}
	}
}

func (s *Solver) tellConflict(lits []lit) {
	if s.observed() && !s.refuted {
		s.tellTrail()
		s.opts.Observer.Conflict(s.numbering.exportAll(lits))
	}
}

// decideAsDictated reports whether the observer has a decision. The heuristic is then not
// asked, since a user's may count on what it returns being decided.
func (s *Solver) decideAsDictated() bool {
	observer := s.opts.Observer
	for dictated, ok := observer.Dictate(); ok; dictated, ok = observer.Dictate() {
		if l, used := s.numbering.internal(dictated); used && s.trail.value(l) == unassigned {
			s.tellDecision(l, nil)
			s.pushDecision(l)
			return true
		}
	}
	return false
}

func (s *Solver) tellDecision(l lit, scores worker.LiteralScores) {
	s.told++
	s.opts.Observer.Decide(s.numbering.export(l), scores)
}

func (s *Solver) scores() worker.LiteralScores {
	h, ok := s.modes.current.decider.(scored)
	if !ok {
		return nil
	}
	return func(yield func(cnf.Lit, float64) bool) {
		for v := range slices.Backward(s.trail.states) {
			for _, l := range [...]lit{variable(v).Positive(), variable(v).Positive().Not()} {
				if score, ok := h.scoreOf(l); ok && s.trail.value(l) == unassigned && !yield(s.numbering.export(l), score) {
					return
				}
			}
		}
	}
}
