package simplify

import "slices"

// Congruence closure matches an AND with many inputs by its clauses.

// examineWide looks for a literal of a long clause that implies the negations of
// all the others, and so is their conjunction.
func (r *round) examineWide(c ref) {
	x := &r.congruence
	for i, output := range r.lits(c) {
		if n := r.count(output.Not()); n < r.size(c)-1 || n > r.tuning.GateScan+r.size(c) {
			continue
		}
		x.inputs = slices.Delete(append(x.inputs[:0], r.lits(c)...), i, i+1)
		if !r.excludesAll(output, x.inputs) {
			continue
		}
		var hash uint64
		for _, l := range x.inputs {
			hash = mix(hash, uint64(l))
		}
		slot := x.gates.slot(&r.memory, uint32(hash), output)
		twin := r.find(slot.output)
		if twin.Var() == output.Var() || !r.excludesAll(twin, x.inputs) || !r.hasClause(twin, x.inputs) {
			slot.output = output
		} else if r.merge(output, twin) {
			r.next.Tally.Congruent++
			return
		}
	}
}

// excludesAll reports whether binary clauses make the others false when l is true.
func (r *round) excludesAll(l lit, others []lit) bool {
	for _, other := range others {
		r.marks[other.Not()] = true
	}
	left := len(others)
	r.spend(1 + len(others)/4 + r.count(l.Not())/2)
	for _, c := range r.holding(l.Not()) {
		if lits := r.lits(c); len(lits) == 2 && r.marks[lits[0]^lits[1]^l.Not()] {
			r.marks[lits[0]^lits[1]^l.Not()] = false
			left--
		}
	}
	for _, other := range others {
		r.marks[other.Not()] = false
	}
	return left == 0
}

// hasClause reports whether the formula has the clause of l and the sorted others.
func (r *round) hasClause(l lit, others []lit) bool {
	r.spend(r.count(l))
	return slices.ContainsFunc(r.holding(l), func(c ref) bool {
		negated, ok := nearlyWithin(others, r.lits(c))
		return ok && negated == noLit && r.size(c) == len(others)+1 && !slices.Contains(others, l)
	})
}
