package cdcl

import (
	"slices"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/mem"
)

// The classic algorithms learn nothing: on a conflict they take back the last
// decision and try its negation. Enumeration does only that; DPLL propagates and sets
// pure literals first. See Davis, Logemann and Loveland, "A Machine Program for
// Theorem-Proving", CACM 1962, and for the rules Nieuwenhuis, Oliveras and Tinelli,
// "Solving SAT and SAT Modulo Theories", JACM 2006.
//
// A flip is logged as the clause of the negated decisions. Pure literals need no
// step: their negations are only in satisfied clauses, so nothing rests on them.

// classic is the state of such a search.
type classic struct {
	// units are the input's unit clauses, which enumeration may not propagate.
	units []lit
	// tally serves enumeration to find false clauses, and DPLL to find pure literals.
	tally tally
	// maybePure holds every pure literal, and some others.
	maybePure []lit
	// base is the level above the assumptions. It has no decision, and takes the pure
	// and flipped literals that rest on none, since a later call must undo them.
	base  level
	lemma []lit
}

// search is the loop of the classic algorithms. A worker in it keeps the
// formula that it has, and takes no clauses from others.
func (c *classic) search(s *Solver) cnf.Status {
	limits := &s.limits
	c.start(s)
	for !s.refuted && s.assumptions.failed == nil {
		s.stats.publishIfDue()
		switch conflict := c.findConflict(s); {
		case conflict != nil:
			c.flip(s, conflict)
		case s.stop.Load():
			return cnf.Unknown
		case s.trail.complete() && s.assumptions.hold(&s.trail):
			return cnf.Satisfiable
		case limits.reached(&s.stats):
			return cnf.Unknown
		case s.exchange.due(&s.stats):
			s.exchange.run(s)
		case !s.assumptions.hold(&s.trail):
			s.assumptions.decide(s)
		case s.trail.level < c.base:
			s.trail.openLevel()
		case !c.setPureLiteral(s):
			s.decide()
		}
	}
	return cnf.Unsatisfiable
}

func (c *classic) start(s *Solver) {
	c.base, c.maybePure = s.assumptions.levels()+1, c.maybePure[:0]
	c.tally.release(&s.memory)
	c.tally = (tally{})
	if s.refuted || s.opts.Algorithm == dpll && s.opts.NoPure {
		return
	}
	c.tally = s.newTally()
	if s.opts.Algorithm == dpll {
		c.maybePure = mem.RoomFor(&s.memory, c.maybePure, len(s.trail.values))
		for l := range lit(len(s.trail.values)) {
			c.maybePure = append(c.maybePure, l)
		}
	}
}

// findConflict returns a clause that is false, or nil.
func (c *classic) findConflict(s *Solver) []lit {
	if s.opts.Algorithm == dpll {
		if conflict := s.propagate(); conflict != noConflict {
			return s.arena.lits(conflict)
		}
		return nil
	}
	if s.observed() {
		s.tellTrail()
	}
	t, index := &s.trail, &c.tally.index
	open := func(l lit) bool { return t.value(l) != isFalse }
	for ; t.propagated < len(t.lits); t.propagated++ {
		for _, c := range index.holding(t.lits[t.propagated].Not()) {
			s.stats.Ticks++
			if !slices.ContainsFunc(index.lits(c), open) {
				return index.lits(c)
			}
		}
	}
	return nil
}

// setPureLiteral reports whether there was one. None is left at a decision, so after
// a flip only those can be pure whose negations lose their last clause anew.
func (c *classic) setPureLiteral(s *Solver) bool {
	if s.opts.Algorithm != dpll || s.opts.NoPure {
		return false
	}
	tally := &c.tally
	before := len(tally.satisfied)
	s.stats.Ticks += tally.catchUp(s.trail.lits)
	for _, satisfied := range tally.satisfied[before:] {
		for _, l := range tally.index.lits(satisfied.clause) {
			if tally.counts[l] == 0 && s.trail.value(l) == unassigned {
				c.maybePure = append(mem.RoomFor(&s.memory, c.maybePure, 1), l.Not())
			}
		}
	}
	for len(c.maybePure) > 0 {
		l := c.maybePure[len(c.maybePure)-1]
		c.maybePure = c.maybePure[:len(c.maybePure)-1]
		if s.trail.value(l) == unassigned && tally.counts[l] > 0 && tally.counts[l.Not()] == 0 {
			s.trail.assign(l, s.trail.level, reason{kind: byPurity})
			return true
		}
	}
	return false
}

// flip deals with a false clause.
func (c *classic) flip(s *Solver, conflict []lit) {
	t := &s.trail
	s.stats.Conflicts++
	s.tellConflict(conflict)
	if t.level <= c.base {
		c.exhaust(s)
		return
	}
	s.noteProgress()
	for _, l := range conflict {
		s.analysis.analyzed = append(s.analysis.analyzed, l.Var())
	}
	s.bumpAnalyzed(nil)
	s.analysis.forget(&s.trail)
	c.logFlip(s)
	start := int(t.frames[t.level].start)
	decision := t.lits[start]
	c.tally.undo(start, func(lit) {})
	s.backtrack(t.level - 1)
	t.assign(decision.Not(), t.level, reason{kind: byFlip})
}

// logFlip derives that the decisions cannot all hold, which subsumes the clauses of
// the flips since the last of them.
func (c *classic) logFlip(s *Solver) {
	if s.opts.Proof == nil {
		return
	}
	t := &s.trail
	c.lemma = mem.RoomFor(&s.memory, c.lemma[:0], int(t.level)+1)
	for on, f := range t.frames[1:] {
		if empty := level(on)+1 < t.level && t.frames[on+2].start == f.start; !empty && level(on)+1 != c.base {
			c.lemma = append(c.lemma, t.lits[f.start].Not())
		}
	}
	s.logAdd(c.lemma)
	for _, l := range t.lits[t.frames[t.level].start:] {
		if t.state(l).kind == byFlip {
			s.logDelete(append(c.lemma, l), true)
		}
	}
}

// exhaust ends a search that has no decision left to flip.
func (c *classic) exhaust(s *Solver) {
	a := &s.assumptions
	if s.trail.level == 0 || len(a.lits) == 0 {
		s.refute()
		return
	}
	a.failed = slices.Clone(s.numbering.exportAll(a.lits[:min(s.trail.level, a.levels())]))
}
