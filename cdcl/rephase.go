package cdcl

// Rephasing resets the saved and target phases now and then: to the best trail
// so far, to what local search makes of it, or to a fresh start. See Cai, Zhang,
// Fleury and Biere, "Better Decision Heuristics in CDCL through Local Search and
// Target Phases", JAIR 2022.
type rephasing struct {
	next     int64 // in conflicts
	walkedAt int64 // in ticks
}

var rephaseCycle = [...]func(*Solver){
	(*Solver).rephaseBest, (*Solver).walk, (*Solver).rephaseInverted,
	(*Solver).rephaseBest, (*Solver).walk, (*Solver).rephaseInitial,
}

func (s *Solver) rephaseDue() bool {
	return s.stats.Conflicts >= s.rephasing.next && s.modes.current.tuned && s.modes.current.targeted()
}

func (s *Solver) rephase() {
	s.backtrack(0)
	if !s.takeWalkedPhases() {
		rephaseCycle[s.stats.rephases%int64(len(rephaseCycle))](s)
	}
	s.stats.rephases++
	s.aimAtSaved()
	s.rephasing.next = s.stats.Conflicts + int64(float64(s.tuning.rephase)*stretch(s.stats.rephases, 3))
}

func (s *Solver) aimAtSaved() {
	copy(s.phases.target.values, s.phases.saved)
	s.phases.target.length = 0
}

func (s *Solver) rephaseBest() {
	s.postBestTrail()
	for v, best := range s.phases.best.values {
		if best != unassigned {
			s.phases.saved[v] = best
		}
	}
	s.phases.best.length = 0
}

func (s *Solver) rephaseInitial() { s.phases.saved.fill(s.phases.initial) }

func (s *Solver) rephaseInverted() { s.phases.saved.fill(-s.phases.initial) }
