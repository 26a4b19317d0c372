package simplify

import "slices"

// If some clauses of a variable determine its value, elimination need not resolve
// the others with each other. An AND gate is found by its shape, and any function
// of up to five inputs by its truth table; core.go has the general case.

// findDefinition moves the clauses of a definition to the front of their sides.
func (s *scout) findDefinition(v variable) bool {
	if len(s.eliminator.sides[0]) == 1 && len(s.eliminator.sides[1]) == 1 {
		return false
	}
	if s.findAnd(v.Positive()) || s.findAnd(v.Positive().Not()) {
		return true
	}
	if s.countBoth(v) > s.tuning.DefinitionClauses {
		return false
	}
	seeds := 0
	for _, c := range s.eliminator.sides[0] {
		if s.size(c) > maxScope {
			continue
		}
		if s.findTable(v, scopeOf(s.lits(c))) {
			return true
		}
		seeds++
		if seeds == s.tuning.DefinitionSeeds {
			break
		}
	}
	return false
}

// findAnd looks for a clause with the output in which binary clauses with its
// negation exclude every other literal.
func (s *scout) findAnd(output lit) bool {
	long, short := s.eliminator.sides[output&1], s.eliminator.sides[output&1^1]
	s.spend(len(long) + len(short))
	excluded := func(c ref) lit { return s.lits(c)[0] ^ s.lits(c)[1] ^ output }
	mark := func(change func(lit)) {
		for _, c := range short {
			if s.size(c) == 2 {
				change(excluded(c))
			}
		}
	}
	mark(s.marks.set)
	base := noRef
	for _, c := range long {
		open := func(l lit) bool { return l != output && !s.marks.has(l) }
		if (base == noRef || s.size(c) < s.size(base)) && !slices.ContainsFunc(s.lits(c), open) {
			base = c
		}
	}
	mark(s.marks.unset)
	if base == noRef {
		return false
	}
	s.define(int(output&1), func(c ref) bool { return c == base })
	s.define(int(output&1^1), func(c ref) bool { return s.size(c) == 2 && slices.Contains(s.lits(base), excluded(c)) })
	return true
}

// define makes the chosen clauses of a side its part of the definition.
func (s *scout) define(side int, chosen func(ref) bool) {
	clauses, n := s.eliminator.sides[side], 0
	for i, c := range clauses {
		if chosen(c) {
			clauses[n], clauses[i] = c, clauses[n]
			n++
		}
	}
	s.eliminator.defining[side] = n
}

func (s *store) liesWithin(c ref, within *scope) bool {
	if !s.signature(c).within(within.signature) || s.size(c) > within.size {
		return false
	}
	lacking, _ := within.outside(s.lits(c))
	return lacking == 0
}

// findTable widens a scope, a variable at a time, until its clauses determine v.
func (s *scout) findTable(v variable, within scope) bool {
	for {
		s.spend(1 + s.countBoth(v)/2)
		allowed, widest, next := allRows, 2, v
		for _, side := range s.eliminator.sides {
			for _, c := range side {
				lits := s.lits(c)
				if len(lits) > within.size+1 || !within.mayLackOneAtMost(s.signature(c)) {
					continue
				}
				if lacking, last := within.outside(lits); lacking == 0 {
					allowed &= within.rowsOf(lits)
				} else if lacking == 1 && len(lits) > widest {
					widest, next = len(lits), last
				}
			}
		}
		if allowed.determines(within.place(v)) {
			for side := range s.eliminator.sides {
				s.define(side, func(c ref) bool { return s.liesWithin(c, &within) })
			}
			return true
		}
		if next == v || within.size == maxScope {
			return false
		}
		within.add(next)
	}
}
