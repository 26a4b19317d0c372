package cdcl

// Shrinking replaces all of a learnt clause's literals on one level by that
// level's unique implication point, if resolving down to it brings in nothing
// from lower levels that the clause does not imply. The glue stays the same.
// See Fleury and Biere, "Efficient All-UIP Learned Clause Minimization", SAT 2021.

// shrink returns the literal that can stand for a block of the learnt clause,
// all on the given level, if there is one. Lower blocks are done.
func (s *Solver) shrink(block []lit, on level) (uip lit, ok bool) {
	if s.opts.NoShrink || s.observed() {
		return 0, false
	}
	a, t := &s.analysis, &s.trail
	var position uint32
	for _, l := range block {
		a.open.add(t.state(l).position)
		position = max(position, t.state(l).position)
	}
	open := len(block)
	for ok = true; ok; {
		position = a.open.popHighest(position)
		pivot := *at(t.lits, position)
		state := t.state(pivot)
		open--
		if open == 0 {
			if state.mark == 0 {
				state.mark = seen
				a.analyzed = append(a.analyzed, pivot.Var())
			}
			at(t.frames, on).earliest = position
			s.stats.shrunk += int64(len(block) - 1)
			return pivot.Not(), true
		}
		if state.kind == byClause {
			s.stats.Ticks++
		}
		for _, l := range s.antecedents(state) {
			next := t.state(l)
			if next.level != on {
				if ok = next.follows() || s.judge(l.Var(), next, 1); !ok {
					break
				}
			} else if l != pivot && !a.open.has(next.position) {
				a.open.add(next.position)
				open++
			}
		}
	}
	for range open {
		position = a.open.popHighest(position)
	}
	return 0, false
}
