package simplify

import "slices"

// Congruence closure matches an AND with many inputs by its clauses.

// examineWide looks for a literal of a long clause that implies the negations of
// all the others, and so is their conjunction.
func (s *scout) examineWide(c ref) {
	for _, output := range s.lits(c) {
		if n := s.count(output.Not()); n < s.size(c)-1 || n > s.tuning.GateScan+s.size(c) {
			continue
		}
		others := s.without(c, output)
		if !s.excludesAll(output, others) {
			continue
		}
		var hash uint64
		for _, l := range others {
			hash = mix(hash, uint64(l))
		}
		s.gates.found = append(s.gates.found, gate{output: output, wide: c, hash: uint32(hash)})
	}
}

// without returns the other literals of a clause, until the next call.
func (s *scout) without(c ref, l lit) []lit {
	s.buffer = slices.DeleteFunc(append(s.buffer[:0], s.lits(c)...), func(other lit) bool { return other == l })
	return s.buffer
}

func (s *scout) computesWide(twin lit, g *gate) bool {
	others := s.without(g.wide, g.output)
	return twin.Var() != g.output.Var() && s.excludesAll(twin, others) && s.hasClause(twin, others)
}

// excludesAll reports whether binary clauses make the others false when l is true.
func (s *scout) excludesAll(l lit, others []lit) bool {
	for _, other := range others {
		s.marks.set(other)
	}
	left := len(others)
	s.spend(1 + len(others)/4 + s.count(l.Not())/2)
	for c := range s.holding(l.Not()) {
		if lits := s.lits(c); len(lits) == 2 && s.marks.has(lits[0]^lits[1]^l) {
			s.marks.unset(lits[0] ^ lits[1] ^ l)
			left--
		}
	}
	s.marks.unsetAll(others)
	return left == 0
}

// hasClause reports whether the formula has the clause of l and the sorted others.
func (s *scout) hasClause(l lit, others []lit) bool {
	s.spend(s.count(l))
	for c := range s.holding(l) {
		if negated, ok := nearlyWithin(others, s.lits(c)); ok && negated == noLit && s.size(c) == len(others)+1 {
			return !slices.Contains(others, l)
		}
	}
	return false
}
