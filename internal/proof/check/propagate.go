package check

func (v *verifier) assign(l lit, reason ref) {
	v.values.set(l)
	v.reasons[l.variable()] = reason
	v.trail = append(v.trail, l)
}

func (v *verifier) undo(length int) {
	for _, l := range v.trail[length:] {
		v.values.unset(l)
		v.reasons[l.variable()] = 0
	}
	v.trail = v.trail[:length]
}

// propagate draws the consequences of the trail from a position on, and returns
// a false clause, or 0. It takes a clause from outside the core only when the
// core implies nothing more, which keeps the core, and so the work, small.
func (v *verifier) propagate(from int) ref {
	core, outside, resume := from, from, 0
	for {
		for ; core < len(v.trail); core++ {
			if conflict, _ := v.visit(inCore, v.trail[core].not(), 0); conflict != 0 {
				return conflict
			}
		}
		for core == len(v.trail) {
			if outside == len(v.trail) {
				return 0
			}
			var conflict ref
			if conflict, resume = v.visit(outsideCore, v.trail[outside].not(), resume); conflict != 0 {
				return conflict
			}
			if resume == 0 {
				outside++
			}
		}
	}
}

// visit goes through a false literal's watches from a position on. Outside the
// core it pauses after an assignment, and returns where to resume; else 0.
func (v *verifier) visit(t tier, falsified lit, i int) (conflict ref, resume int) {
	lists, values, arena := v.watches[t], v.values, v.arena
	list := lists[falsified]
	for i < len(list) {
		w := list[i]
		if values[w.blocker] == isTrue {
			i++
			continue
		}
		clause := arena[w.ref:]
		other := clause[headerWords+1] ^ clause[headerWords] ^ falsified
		if values[other] == isTrue {
			list[i].blocker = other
			i++
			continue
		}
		lits := clause[headerWords:][:clause[sizeWord]]
		if k := values.firstOpen(lits, int(clause[searchWord])); k > 0 {
			open := lits[k]
			clause[searchWord], lits[0], lits[1], lits[k] = lit(k), other, open, falsified
			v.addWatch(&lists[open], watch{other, w.ref})
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			continue
		}
		if values[other] == isFalse {
			conflict = w.ref
			break
		}
		v.assign(other, w.ref)
		i++
		if t == outsideCore {
			resume = i
			break
		}
	}
	lists[falsified] = lists[falsified][:len(list)]
	return conflict, resume
}

// firstOpen returns an unwatched literal that is not false, or 0.
func (vs values) firstOpen(lits []lit, start int) int {
	for k := start; k < len(lits); k++ {
		if vs[lits[k]] != isFalse {
			return k
		}
	}
	for k := 2; k < start; k++ {
		if vs[lits[k]] != isFalse {
			return k
		}
	}
	return 0
}
