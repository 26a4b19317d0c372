package simplify

func (r *round) refute() {
	if !r.refuted {
		r.refuted = true
		r.logAdd()
	}
}

// assign fixes a literal whose unit clause is in the proof.
func (r *round) assign(l lit) {
	switch r.values[l] {
	case isFalse:
		r.refute()
	case unassigned:
		r.values[l], r.values[l.Not()] = isTrue, isFalse
		r.units = append(r.units, l)
		r.next.Units = append(r.next.Units, r.export(l)[0])
		r.next.Tally.Fixed++
		if !r.state(l).frozen {
			r.setAside(l, l)
		}
	}
}

// settle removes the fixed variables from the clauses. Every technique calls it
// between its steps, and may then take all literals to be unassigned.
func (r *round) settle() {
	// Propagating the short clauses first spares a long one from being read or copied
	// for each of its literals.
	const maxShort = 64
	for propagated := r.applied; r.applied < len(r.units) && !r.refuted; r.applied++ {
		for ; propagated < len(r.units) && !r.refuted; propagated++ {
			for _, c := range r.holding(r.units[propagated].Not()) {
				if r.size(c) <= maxShort {
					r.propagate(c)
				}
			}
		}
		r.rewriteClausesOf(r.units[r.applied].Var())
	}
	r.checkSettled()
}

// propagate acts on a clause that is unit or false.
func (r *round) propagate(c ref) {
	open := noLit
	r.spend(1)
	for _, l := range r.lits(c) {
		if r.values[l] == isTrue || r.values[l] == unassigned && open != noLit {
			return
		} else if r.values[l] == unassigned {
			open = l
		}
	}
	if open == noLit {
		r.refute()
	} else if !r.refuted {
		r.logAdd(open)
		r.assign(open)
	}
}

// rewriteClausesOf takes a variable that has a value or an equal out of the formula.
func (r *round) rewriteClausesOf(v variable) {
	r.affected = append(r.affected[:0], r.holding(v.Positive())...)
	r.affected = append(r.affected, r.holding(v.Positive().Not())...)
	for _, c := range r.affected {
		r.derive(r.lits(c))
		r.remove(c)
	}
}
