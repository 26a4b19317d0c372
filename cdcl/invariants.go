package cdcl

import (
	"fmt"
	"slices"
)

// maxCheckedWords keeps the checks, which read everything, to small formulas.
const maxCheckedWords = 1 << 10

// checkInvariants panics if the state is not fit for a decision. It runs in
// builds with the tag "checked".
func (s *Solver) checkInvariants() {
	if len(s.arena.words)+len(s.trail.states) <= maxCheckedWords {
		s.checkTrail()
		if s.opts.Algorithm != enumeration { // which never moves a watch
			s.checkWatches()
		}
	}
}

func require(holds bool, invariant string, l lit) {
	if !holds {
		panic(fmt.Sprintf("broken invariant at literal %d: %s", l, invariant))
	}
}

func (s *Solver) checkTrail() {
	t := &s.trail
	for position, l := range t.lits {
		state := t.state(l)
		require(t.value(l) == isTrue && t.value(l.Not()) == isFalse, "the trail is true", l)
		require(int(state.position) == position && state.mark == 0, "its state is tidy", l)
		require((state.level == 0) == (position < len(t.upTo(0))), "level 0 is a prefix", l)
		if state.kind > byNothing {
			continue
		} else if state.kind == byNothing {
			require(state.level == 0 || int(t.frames[state.level].start) == position, "a decision opens its level", l)
			continue
		}
		var highest level
		for _, other := range s.antecedents(state) {
			if other != l {
				require(t.value(other) == isFalse && t.state(other).position < state.position, "its reason came first", l)
				highest = max(highest, t.state(other).level)
			}
		}
		require(highest == state.level, "its level is its reason's", l)
	}
}

func (s *Solver) checkWatches() {
	isTrueLit := func(l lit) bool { return s.trail.value(l) == isTrue }
	long := 0
	for l := range lit(len(s.watches.lists)) {
		for _, w := range s.watches.of(l) {
			if w.ref.binary() {
				require(slices.Contains(s.watches.of(w.blocker), watch{l, w.ref}), "a binary clause is watched twice", l)
				require(s.trail.value(l) != isFalse || s.trail.value(w.blocker) != isFalse, "no binary clause is false", l)
				continue
			}
			long++
			lits := s.arena.lits(w.ref)
			require(!s.arena.clause(w.ref).is(isGarbage), "garbage is not watched", l)
			require(lits[0] == l || lits[1] == l, "the first two literals are watched", l)
			require(s.trail.value(lits[0]) != isFalse || s.trail.value(lits[1]) != isFalse ||
				slices.ContainsFunc(lits, isTrueLit), "no clause is false", l)
		}
	}
	for ref := range s.arena.from(firstClause) {
		if !s.arena.clause(ref).is(isGarbage) {
			long -= 2
		}
	}
	require(long == 0, "every long clause is watched twice", 0)
}
