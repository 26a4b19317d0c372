package cdcl

// Reason-side bumping also rewards the variables in the reasons of the learnt
// clause's literals. See Liang et al., "Learning Rate Based Branching Heuristic
// for SAT Solvers", SAT 2016. Its limits and pauses follow Kissat's.

type reasonBumping struct {
	decisionRate  average
	lastDecisions int64
	// Each time the reason side is too large, more conflicts go without it.
	pause, paused int
}

// bump rewards the variables that took part in the conflict.
func (s *Solver) bump() {
	if s.modes.current.tuned {
		s.addReasonSide()
	}
	s.bumpAnalyzed(s.analysis.learnt)
}

func (s *Solver) bumpAnalyzed(learnt []lit) {
	s.stats.Ticks += ticksPerAnalyzed * int64(len(s.analysis.analyzed))
	s.modes.current.decider.bump(s.analysis.analyzed, learnt)
}

func (s *Solver) addReasonSide() {
	a, r := &s.analysis, &s.analysis.reasons
	r.decisionRate.update(float64(s.stats.Decisions-r.lastDecisions), s.tuning.SlowWindow)
	r.lastDecisions = s.stats.Decisions
	if r.paused > 0 {
		r.paused--
		return
	}
	if r.decisionRate.value >= s.tuning.BumpRate {
		return
	}
	before := len(a.analyzed)
	for _, l := range a.learnt {
		state := s.trail.state(l)
		if state.kind == byNothing {
			continue
		}
		if state.kind == byClause {
			s.stats.Ticks++
		}
		for _, other := range s.antecedents(state) {
			if next := s.trail.state(other); next.mark&seen == 0 && next.level > 0 {
				next.mark |= seen
				a.analyzed = append(a.analyzed, other.Var())
			}
		}
		if len(a.analyzed) > s.tuning.BumpLimit*before {
			for _, v := range a.analyzed[before:] {
				s.trail.states[v].mark &^= seen
			}
			a.analyzed = a.analyzed[:before]
			r.pause++
			r.paused = r.pause
			return
		}
	}
	r.pause /= 2
	s.stats.reasonsBumped += int64(len(a.analyzed) - before)
}
