package simplify

import "slices"

// Two gates with the same function and inputs have equal outputs. Merging those
// rewrites the gates that they feed, which may then be equal in turn, so the
// common parts of two circuits collapse without any search. See Biere, Fazekas,
// Fleury and Froleyks, "Clausal Congruence Closure", SAT 2024.
//
// Gates are found by meaning and not by shape: the clauses over a few variables
// give a truth table, in which some variable may be a function of the others.
// That covers AND, XOR, ITE and majority in any encoding. Only an AND with many
// inputs is matched by its clauses.

const maxGateVars = 5

type congruence struct {
	cursor ref // the clauses before it have been examined
	gates  gateSet
	// near are the clauses within the scope last gathered.
	near, around []ref
	inputs       []lit
	fourths      []variable
}

// closeCongruence goes on from where it last stopped in this round.
func (r *round) closeCongruence() {
	x := &r.congruence
	for x.cursor = max(x.cursor, firstRef); x.cursor < r.end() && r.mayGoOn(); r.tidy() {
		c := x.cursor
		x.cursor = r.after(c)
		r.spend(1)
		if r.is(c, isGarbage|isExamined) || r.size(c) == 2 && r.is(c, isInherited) {
			continue
		}
		if r.size(c) <= maxGateVars {
			r.examine(c)
		} else if r.size(c) <= r.tuning.GateWidth {
			r.examineWide(c)
		}
		r.settle()
	}
}

// gather lists the clauses within a scope. Each has two variables, so the most
// frequent one need not be searched.
func (r *round) gather(s *scope) {
	x := &r.congruence
	x.near = x.near[:0]
	skipped := slices.MaxFunc(s.list(), func(a, b variable) int { return r.countBoth(a) - r.countBoth(b) })
	for _, v := range s.list() {
		if v == skipped || r.countBoth(v) > r.tuning.GateScan {
			continue
		}
		r.spend(1 + r.countBoth(v)/2)
		for l := v.Positive(); l.Var() == v; l++ {
			for _, c := range r.holding(l) {
				if !r.signature(c).within(s.signature) || r.size(c) > s.size || slices.Contains(x.near, c) {
					continue
				}
				if lacking, _ := s.outside(r.lits(c)); lacking == 0 {
					x.near = append(x.near, c)
				}
			}
		}
	}
}

// tabulate returns, for each variable of the gathered scope, the rows that its
// clauses allow.
func (r *round) tabulate(s *scope) (allowed [maxScope]table) {
	for i := range allowed {
		allowed[i] = allRows
	}
	for _, c := range r.congruence.near {
		rows, _ := s.rowsOf(r.lits(c))
		for _, l := range r.lits(c) {
			allowed[s.place(l.Var())] &= rows
		}
	}
	return allowed
}

// examine looks for the gates that a short clause is part of.
func (r *round) examine(c ref) {
	x, s := &r.congruence, scopeOf(r.lits(c))
	r.gather(&s)
	r.dropCopies()
	if r.is(c, isGarbage) {
		return
	}
	for _, other := range x.near {
		if r.size(other) == s.size && other > c {
			r.flag(other, isExamined)
		}
	}
	allowed := r.tabulate(&s)
	for i, v := range s.list() {
		whenFalse, whenTrue := allowed[i].given(i)
		switch {
		case r.refuted || r.is(c, isGarbage):
			return
		case whenFalse&whenTrue == 0:
			r.foundGate(&s, v, whenTrue)
		case s.size == 3 && whenFalse != allRows && whenTrue != allRows:
			r.examineWithFourth(s, v)
		}
	}
}

// dropCopies removes the gathered clauses that a merge has doubled. Any further
// subsumption could give twin gates different shapes.
func (r *round) dropCopies() {
	x := &r.congruence
	kept := x.near[:0]
	for _, c := range x.near {
		same := func(other ref) bool { return slices.Equal(r.lits(other), r.lits(c)) }
		r.ticks += int64(len(kept) / 4)
		if !r.is(c, isInherited) && slices.ContainsFunc(kept, same) {
			r.remove(c)
		} else {
			kept = append(kept, c)
		}
	}
	x.near = kept
}

// examineWithFourth looks for gates such as ITE, of which no clause has all four
// variables. The output has clauses of both signs over the fourth.
func (r *round) examineWithFourth(three scope, output variable) {
	x := &r.congruence
	if r.countBoth(output) > r.tuning.GateScan {
		return
	}
	r.spend(1 + r.countBoth(output))
	x.around, x.fourths = x.around[:0], x.fourths[:0]
	positives, base := 0, allRows
	for l := output.Positive(); l.Var() == output; l++ {
		positives = len(x.fourths)
		for _, c := range r.holding(l) {
			if r.size(c) > 3 {
				continue
			}
			if lacking, fourth := three.outside(r.lits(c)); lacking == 0 {
				rows, _ := three.rowsOf(r.lits(c))
				base &= rows
			} else if lacking == 1 && r.size(c) == 3 {
				x.around, x.fourths = append(x.around, c), append(x.fourths, fourth)
			}
		}
	}
	for i, fourth := range x.fourths[:positives] {
		r.spend(1 + len(x.fourths)/16)
		if !slices.Contains(x.fourths[positives:], fourth) || slices.Contains(x.fourths[:i], fourth) {
			continue
		}
		s, allowed := three, base
		s.add(fourth)
		for j, c := range x.around {
			if x.fourths[j] == fourth {
				rows, _ := s.rowsOf(r.lits(c))
				allowed &= rows
			}
		}
		if allowed.determines(s.place(output)) && r.foundInOrder(s, output) {
			return
		}
	}
}

// foundInOrder is foundGate for a scope that is not sorted.
func (r *round) foundInOrder(s scope, output variable) bool {
	slices.Sort(s.list())
	function, ok := r.functionOf(&s, output)
	return ok && r.foundGate(&s, output, function)
}

// functionOf returns where the output is true, if the clauses within the scope
// determine it.
func (r *round) functionOf(s *scope, output variable) (function table, ok bool) {
	r.gather(s)
	i := s.place(output)
	whenFalse, whenTrue := r.tabulate(s)[i].given(i)
	return whenTrue, whenFalse&whenTrue == 0
}

// overInputs returns the other variables of a sorted scope, and a function of
// theirs as a table over them alone.
func overInputs(s *scope, output variable, function table) (inputs scope, compact table) {
	place := s.place(output)
	for _, v := range s.list() {
		if v != output {
			inputs.add(v)
		}
	}
	for row := range 1 << inputs.size {
		low := row & (1<<place - 1)
		compact |= function >> (low | (row^low)<<1) & 1 << row
	}
	for i := inputs.size; i < maxScope; i++ {
		compact |= compact << (1 << i)
	}
	return inputs, compact
}

// foundGate acts on a gate, and reports whether that changed the formula.
func (r *round) foundGate(s *scope, v variable, function table) bool {
	inputs, function := overInputs(s, v, function)
	output := v.Positive()
	if function&1 != 0 {
		output, function = output.Not(), ^function
	}
	if function == 0 {
		r.next.Tally.Congruent++
		r.logByCases([]lit{output.Not()}, inputs.list())
		r.assign(output.Not())
		return true
	}
	if i := slices.Index(rowsWhere[:], function); i >= 0 {
		return r.mergeByCases(output, inputs.vars[i].Positive(), slices.Delete(inputs.list(), i, i+1))
	}
	hash := mix(0, uint64(function))
	for _, input := range inputs.list() {
		hash = mix(hash, uint64(input))
	}
	slot := r.congruence.gates.slot(&r.memory, uint32(hash), output)
	twin := r.find(slot.output)
	r.spend(1)
	if twin == output {
		return false
	} else if !r.computes(twin, inputs, function) {
		slot.output = output
		return false
	}
	return r.mergeByCases(output, twin, inputs.list())
}

// computes reports whether the clauses make a literal this function of the inputs.
func (r *round) computes(output lit, s scope, function table) bool {
	v := output.Var()
	if s.place(v) >= 0 {
		return false
	}
	s.add(v)
	slices.Sort(s.list())
	found, ok := r.functionOf(&s, v)
	_, found = overInputs(&s, v, found)
	return ok && found^-table(output&1) == function
}

// mergeByCases merges two literals that are equal for all values of the variables.
func (r *round) mergeByCases(a, b lit, split []variable) bool {
	r.logByCases([]lit{a.Not(), b}, split)
	r.logByCases([]lit{a, b.Not()}, split)
	merged := r.merge(a, b)
	r.logDelete(a.Not(), b)
	r.logDelete(a, b.Not())
	if merged {
		r.next.Tally.Congruent++
	}
	return merged
}
