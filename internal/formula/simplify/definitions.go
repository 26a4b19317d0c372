package simplify

import "slices"

// If some clauses of a variable determine its value, elimination need not resolve
// the others with each other. An AND gate is found by its shape, and any function
// of up to five inputs by its truth table. See Fleury and Biere, "Mining
// Definitions in Kissat with Kittens", FMSD 2023, for the general case.

// findDefinition moves the clauses of a definition to the front of their sides.
func (e *elimination) findDefinition(v variable) bool {
	if len(e.sides[0]) == 1 && len(e.sides[1]) == 1 {
		return false
	}
	if e.findAnd(v.Positive()) || e.findAnd(v.Positive().Not()) {
		return true
	}
	if e.countBoth(v) > e.tuning.DefinitionClauses {
		return false
	}
	seeds := 0
	for _, c := range e.sides[0] {
		if e.size(c) > maxScope {
			continue
		}
		if e.findTable(v, scopeOf(e.lits(c))) {
			return true
		}
		seeds++
		if seeds == e.tuning.DefinitionSeeds {
			break
		}
	}
	return false
}

// findAnd looks for a clause with the output in which binary clauses with its
// negation exclude every other literal.
func (e *elimination) findAnd(output lit) bool {
	long, short := e.sides[output&1], e.sides[output&1^1]
	e.spend(len(long) + len(short))
	excluded := func(c ref) lit { return e.lits(c)[0] ^ e.lits(c)[1] ^ output }
	mark := func(on bool) {
		for _, c := range short {
			if e.size(c) == 2 {
				e.marks[excluded(c)] = on
			}
		}
	}
	mark(true)
	base := noRef
	for _, c := range long {
		open := func(l lit) bool { return l != output && !e.marks[l] }
		if (base == noRef || e.size(c) < e.size(base)) && !slices.ContainsFunc(e.lits(c), open) {
			base = c
		}
	}
	mark(false)
	if base == noRef {
		return false
	}
	e.define(int(output&1), func(c ref) bool { return c == base })
	e.define(int(output&1^1), func(c ref) bool { return e.size(c) == 2 && slices.Contains(e.lits(base), excluded(c)) })
	return true
}

// define makes the chosen clauses of a side its part of the definition.
func (e *elimination) define(side int, chosen func(ref) bool) {
	clauses, n := e.sides[side], 0
	for i, c := range clauses {
		if chosen(c) {
			clauses[n], clauses[i] = c, clauses[n]
			n++
		}
	}
	e.defining[side] = n
}

// findTable widens a scope, a variable at a time, until its clauses determine v.
func (e *elimination) findTable(v variable, s scope) bool {
	for {
		e.spend(1 + e.countBoth(v)/2)
		allowed, widest, next := allRows, 2, v
		for _, side := range e.sides {
			for _, c := range side {
				lits := e.lits(c)
				if len(lits) > s.size+1 {
					continue
				}
				if lacking, last := s.outside(lits); lacking == 0 {
					rows, _ := s.rowsOf(lits)
					allowed &= rows
				} else if lacking == 1 && len(lits) > widest {
					widest, next = len(lits), last
				}
			}
		}
		if allowed.determines(s.place(v)) {
			for side := range e.sides {
				e.define(side, func(c ref) bool { _, within := s.rowsOf(e.lits(c)); return within })
			}
			return true
		}
		if next == v || s.size == maxScope {
			return false
		}
		s.add(next)
	}
}
