package cdcl

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// Between two calls of Solve, the formula may gain clauses and
// variables. A worker takes them in as it is, without loading the rest again.

// growing is a decider that can take in new variables, at level 0. A worker with
// any other kind loads its formula afresh.
type growing interface{ grow() }

// catchUp brings the worker to level 0 of the present formula, unless it is stopped.
func (s *Solver) catchUp() {
	source := s.opts.Formula
	switch {
	case s.move != nil:
		s.enterGeneration()
	case source == nil:
		s.backtrack(0)
	case s.adoptDue() || source.HasUnread() && slices.ContainsFunc(s.modes.all, hasRigidDecider):
		s.adopt()
	default:
		s.backtrack(0)
		s.takeAdditions()
	}
}

func hasRigidDecider(m mode) bool {
	_, grows := m.decider.(growing)
	return m.decider != nil && !grows
}

// takeAdditions reports false if it was stopped.
func (s *Solver) takeAdditions() bool {
	source := s.opts.Formula
	s.numbering.declared = max(s.numbering.declared, source.Vars())
	for clause := range source.Unread() {
		s.addInput(clause)
		s.spendAside(ticksPerLoaded * int64(len(clause)))
		if s.stop.Load() {
			return false
		}
	}
	return true
}

// addInput needs no proof step for the literals that it drops, since unit
// propagation drops them too, and the clause is never deleted from the proof.
func (s *Solver) addInput(clause []cnf.Lit) {
	for _, l := range clause {
		s.numbering.Add(&s.lasting, l.Var())
	}
	if len(s.numbering.Vars) > len(s.trail.states) {
		s.grow(len(s.numbering.Vars))
	}
	switch lits, keep := s.openPart(clause); {
	case !keep:
	case len(lits) == 0:
		s.refute()
	case len(lits) == 1:
		s.addUnit(lits[0])
	case len(lits) == 2:
		s.stats.Clauses++
		s.watches.addPair(lits[0], lits[1], inputBinary)
	default:
		s.stats.Clauses++
		s.watchClause(s.arena.addInput(lits))
	}
}

// grow extends what load has built to so many variables.
func (s *Solver) grow(vars int) {
	m, t, a := &s.memory, &s.trail, &s.analysis
	s.stats.Variables += int64(vars - len(t.states))
	t.values, t.states, t.lits = mem.Lengthen(m, t.values, 2*vars), mem.Lengthen(m, t.states, vars), mem.Reach(m, t.lits, vars)
	a.learnt, a.analyzed, a.judged = mem.Reach(m, a.learnt[:0], vars), mem.Reach(m, a.analyzed, vars), mem.Reach(m, a.judged, vars)
	a.open, s.reduction.touched = a.open.grown(m, vars), s.reduction.touched.grown(m, 2*vars)
	s.watches.lists = mem.Lengthen(m, s.watches.lists, 2*vars)
	s.phases.grow(&s.lasting, vars)
	for i := range s.modes.all {
		if h, ok := s.modes.all[i].decider.(growing); ok {
			h.grow()
		}
	}
}
