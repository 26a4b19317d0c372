package cdcl

// Lucky phases: before the search, try to set all variables to one value, in
// rising or falling order, with propagation. That solves Horn formulas and some
// large encodings on which CDCL would wander. The idea is CaDiCaL's.

// luckDue holds at the start, and after the first simplification.
func (s *Solver) luckDue() bool {
	return !s.modes.luckTried && s.trail.level == 0 && len(s.assumptions.lits) == 0
}

// tryLuck leaves the trail complete, or as it found it.
func (s *Solver) tryLuck() {
	s.modes.luckTried = true
	// Phases that were asked for are obeyed.
	if !s.tuning.lucky || !s.modes.all[0].lucky || s.opts.Phase != "" || len(s.opts.Order) > 0 {
		return
	}
	before := s.stats.Ticks
	for _, falling := range [...]bool{false, true} {
		if s.assignAll(isTrue, falling) || s.assignAll(isFalse, falling) {
			return
		}
	}
	s.modes.pause(s.stats.Ticks - before)
}

// assignAll gives a variable the other value where the first conflicts, and
// gives up when both do. It leaves the heuristic and the saved phases alone.
func (s *Solver) assignAll(val value, falling bool) bool {
	t := &s.trail
	holds := func(l lit) bool {
		s.keepTime()
		t.push(l)
		if s.propagate() == noConflict && !s.stop.Load() {
			return true
		}
		t.undo(t.level - 1)
		return false
	}
	for v := range t.variables() {
		if falling {
			v = t.variables() - 1 - v
		}
		if !t.assigned(v) && !holds(v.With(val)) && !holds(v.With(-val)) {
			t.undo(0)
			return false
		}
	}
	return true
}
