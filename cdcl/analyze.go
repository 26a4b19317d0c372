package cdcl

import "github.com/psat/psat/internal/sys/mem"

// mark is what analysis knows about a variable.
type mark uint8

const (
	// seen: met by resolution. Below the conflict level, in the learnt clause.
	seen mark = 1 << iota
	// implied and notImplied: whether its value follows from the learnt clause's.
	implied
	notImplied
	// seenPositive, and the bit after it, serve normalize.
	seenPositive
)

// analysis is the scratch space for one conflict. Each list has room for every
// variable, so none grows.
type analysis struct {
	learnt   []lit      // the first is the negated unique implication point
	analyzed []variable // those marked seen, which the heuristic bumps
	judged   []variable // those marked implied or notImplied
	levels   []level    // of the learnt clause, but for the conflict level
	open     bitset     // trail positions that wait to be resolved
	byLevel  []lit      // the learnt clause as minimize sorts it
	stamp    uint32
	reasons  reasonBumping
}

func (a *analysis) init(m *mem.Ledger, vars int) {
	a.learnt = mem.Alloc[lit](m, vars)[:0]
	a.analyzed = mem.Alloc[variable](m, vars)[:0]
	a.judged = mem.Alloc[variable](m, vars)[:0]
	a.open = newBitset(m, vars)
}

// analyze resolves a clause that is false on the current level with the reasons
// of its literals, latest first, until one literal of that level is left: the
// first unique implication point (Marques-Silva and Sakallah, "GRASP", 1996;
// Zhang et al., ICCAD 2001). It leaves the clause in analysis.learnt and
// returns noConflict, unless it strengthened a reason on the way: that clause,
// which is false, is then returned to be analysed in place of the first.
func (s *Solver) analyze(conflict clauseRef) clauseRef {
	a, t := &s.analysis, &s.trail
	a.learnt = a.learnt[:1]
	lits := s.arena.lits(conflict)
	if conflict != binaryConflict {
		s.useClause(conflict)
	} else if clauseRef(s.arena.clause(conflict).glue) == importedBinary {
		s.useImportedBinary(lits[0], lits[1])
	}
	open, conflictSize := s.analysis.resolveWith(&s.trail, lits)
	position := uint32(len(t.lits) - 1)
	for steps := 1; ; steps++ {
		position = a.open.popHighest(position)
		pivot := *at(t.lits, position)
		open--
		if open == 0 {
			a.learnt[0] = pivot.Not()
			return noConflict
		}
		state := t.state(pivot)
		if state.kind == byClause {
			s.useClause(state.ref())
		} else if state.kind == reasonKind(importedBinary) {
			s.useImportedBinary(pivot, state.data[0])
		}
		opened, reasonSize := s.analysis.resolveWith(&s.trail, s.antecedents(state))
		open += opened
		if size := open + len(a.learnt) - 1; size < reasonSize && size > 1 && s.mayStrengthen(state.ref()) {
			for range open {
				position = a.open.popHighest(position)
			}
			if steps > 1 || size >= conflictSize {
				conflict = noConflict
			}
			return s.strengthen(state.ref(), pivot, conflict)
		}
	}
}

// resolveWith adds the literals to the resolvent. It returns how many it opened
// on the conflict level, and how many of all of them lie above level 0.
func (a *analysis) resolveWith(t *trail, lits []lit) (opened, size int) {
	for _, l := range lits {
		state := t.state(l)
		if state.level == 0 {
			continue
		}
		size++
		if state.mark != 0 {
			continue
		}
		state.mark = seen
		a.analyzed = append(a.analyzed, l.Var())
		if state.level == t.level {
			a.open.add(state.position)
			opened++
			continue
		}
		a.learnt = append(a.learnt, l)
		f := at(t.frames, state.level)
		if f.inLearnt == 0 {
			a.levels = append(a.levels, state.level)
			f.earliest = state.position
		}
		f.inLearnt++
		f.earliest = min(f.earliest, state.position)
	}
	return opened, size
}

// decisionsBehind returns the negations of the decisions that gave the literals
// their values, in the place of the learnt clause.
func (s *Solver) decisionsBehind(lits []lit) []lit {
	decisions := s.markDecisionsBehind(lits)
	s.analysis.forget(&s.trail)
	return decisions
}

// markDecisionsBehind also leaves every variable on the way marked as analyzed.
func (s *Solver) markDecisionsBehind(lits []lit) []lit {
	a, t := &s.analysis, &s.trail
	visit := func(lits []lit) {
		for _, l := range lits {
			if state := t.state(l); state.level > 0 && state.mark == 0 {
				state.mark = seen
				a.analyzed = append(a.analyzed, l.Var())
			}
		}
	}
	visit(lits)
	decisions := a.learnt[:0]
	for i := 0; i < len(a.analyzed); i++ {
		if state := &t.states[a.analyzed[i]]; state.kind == byNothing {
			decisions = append(decisions, t.lits[state.position].Not())
		} else {
			visit(s.antecedents(state))
		}
	}
	s.stats.Ticks += int64(len(a.analyzed))
	return decisions
}

// forget clears every mark. It leaves the learnt clause.
func (a *analysis) forget(t *trail) {
	for _, v := range a.analyzed {
		at(t.states, v).mark = 0
	}
	for _, v := range a.judged {
		at(t.states, v).mark = 0
	}
	for _, l := range a.levels {
		at(t.frames, l).inLearnt = 0
	}
	a.analyzed, a.judged, a.levels = a.analyzed[:0], a.judged[:0], a.levels[:0]
}
